// The Variant nodes that some genes overlap, and those that are tied to each now.
// An insertion hits what lies on both sides of it.
CYPHER 5
UNWIND $nodes AS node
MATCH (gene) WHERE id(gene) = node
CALL (gene) {
  UNWIND range(0, size(gene.ref_contigs) - 1) AS part
  WITH gene, gene.ref_contigs[part] AS contig, gene.ref_starts[part] AS begin,
    gene.ref_ends[part] AS end
  // A variant is no longer than its size class, which bounds how early it can start.
  UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
  MATCH (variant:Variant {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK variant:Variant(graph, contig, ref_span, ref_start)
  WHERE begin - span <= variant.ref_start < end AND variant.ref_end > begin
  WITH DISTINCT gene, variant
  RETURN collect([id(variant), any(
    exon IN range(0, coalesce(size(gene.ref_exon_contigs), 0) - 1)
    WHERE gene.ref_exon_contigs[exon] = variant.contig
      AND gene.ref_exon_starts[exon] < variant.ref_end AND gene.ref_exon_ends[exon] > variant.ref_start
  )]) AS hits
}
RETURN node, gene.id AS id, hits,
  [(variant:Variant)-[hit:HITS]->(gene) | [id(variant), hit.exon]] AS stored
