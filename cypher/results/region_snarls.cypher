// The ids of the snarls that may overlap a region, at any of their places.
UNWIND $contigs AS contig
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
CALL (contig, span) {
  MATCH (snarl:Snarl {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK snarl:Snarl(graph, contig, ref_span, ref_start)
  WHERE $first - span <= snarl.ref_start <= $last AND snarl.ref_end >= $first
  RETURN snarl.id AS id
  UNION ALL
  MATCH (copy:Copy {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK copy:Copy(graph, contig, ref_span, ref_start)
  WHERE $first - span <= copy.ref_start <= $last AND copy.ref_end >= $first
  MATCH (copy)-[:COPY_OF]->(snarl)
  RETURN snarl.id AS id
}
RETURN collect(DISTINCT id) AS ids
