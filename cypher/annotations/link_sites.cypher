// Joins genes to the snarls at their places, which are found as `in_region` finds them.
// Returns the haplotypes that go through a site large enough to hold half of a gene.
CYPHER 5
UNWIND range(0, size($genes) - 1) AS row
MATCH (gene) WHERE id(gene) = $genes[row].node
UNWIND range(0, size(gene.ref_contigs) - 1) AS part
WITH row, gene, gene.ref_contigs[part] AS contig, gene.ref_starts[part] + 1 AS first,
  gene.ref_ends[part] AS last
WITH *, gene.exon_starts IS NOT NULL AS has_exons, [
  e IN range(0, coalesce(size(gene.ref_exon_starts), 0) - 1) WHERE gene.ref_exon_contigs[e] = contig
  | [gene.ref_exon_starts[e] + 1, gene.ref_exon_ends[e]]
] AS exons
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
CALL (contig, span, first, last) {
  MATCH (snarl:Snarl {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK snarl:Snarl(graph, contig, ref_span, ref_start)
  WHERE first - span <= snarl.ref_start <= last AND snarl.copy_starts IS NULL
  RETURN snarl, snarl AS place
  UNION ALL
  MATCH (place:Copy {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK place:Copy(graph, contig, ref_span, ref_start)
  WHERE first - span <= place.ref_start <= last
  MATCH (place)-[:COPY_OF]->(snarl)
  RETURN snarl, place
}
WITH * WHERE place.ref_end >= first AND (place.ref_start < last OR place.ref_end = last)
WITH row, gene, snarl, place, head(collect(exons)) AS exons, has_exons
WITH *, place.ref_start AS begin, place.ref_end AS end
WITH *, any(exon IN exons WHERE end >= exon[0] AND (begin < exon[1] OR end = exon[1])) AS touches
CREATE (gene)-[:HAS_SITE {
  exon: CASE WHEN has_exons AND (snarl.on_reference OR NOT touches) THEN touches END,
  copy: place.copy
}]->(snarl)
WITH row, snarl WHERE 2 * snarl.bases >= $genes[row].bases
WITH DISTINCT row, snarl
WITH row, snarl.call_haplotypes AS haplotypes, snarl.call_alleles AS alleles
UNWIND [call IN range(0, coalesce(size(alleles), 0) - 1) WHERE alleles[call] >= 0] AS call
RETURN row, collect(DISTINCT haplotypes[call]) AS haplotypes
