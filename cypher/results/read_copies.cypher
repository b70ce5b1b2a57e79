// Copy nodes, each by its snarl's id, its place and its number.
UNWIND $places AS place
MATCH (copy:Copy {graph: $graph, contig: place[1], ref_span: place[2], ref_start: place[3]})
USING INDEX SEEK copy:Copy(graph, contig, ref_span, ref_start)
WITH place, copy WHERE copy.copy = place[4] AND place[0] IN [(copy)-[:COPY_OF]->(snarl) | snarl.id]
RETURN place[0] AS snarl, copy {
  .graph, .contig, .ref_start, .ref_end, .ref_span, .copy, .allele, .call_haplotypes, .call_alleles
} AS copy
