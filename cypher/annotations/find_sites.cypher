// For each gene, the snarls at its places, which are found as `in_region` finds them, and the
// haplotypes that go through a site large enough to hold half of it.
CYPHER 5
UNWIND range(0, size($genes) - 1) AS row
CALL (row) {
  WITH $genes[row] AS gene
  UNWIND range(0, size(gene.ref_contigs) - 1) AS part
  WITH gene, gene.ref_contigs[part] AS contig, gene.ref_starts[part] + 1 AS first,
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
  WITH snarl, place, head(collect(exons)) AS exons, has_exons
  WITH *, place.ref_start AS begin, place.ref_end AS end
  WITH *, any(exon IN exons WHERE end >= exon[0] AND (begin < exon[1] OR end = exon[1])) AS touches
  RETURN collect([
    id(snarl), CASE WHEN has_exons AND (snarl.on_reference OR NOT touches) THEN touches END, place.copy
  ]) AS sites, collect(DISTINCT CASE WHEN 2 * snarl.bases >= $genes[row].bases THEN snarl END) AS large
}
CALL (large) {
  UNWIND large AS snarl
  WITH snarl.call_haplotypes AS haplotypes, snarl.call_alleles AS alleles
  UNWIND [call IN range(0, coalesce(size(alleles), 0) - 1) WHERE alleles[call] >= 0] AS call
  RETURN collect(DISTINCT haplotypes[call]) AS haplotypes
}
RETURN row, sites, haplotypes
