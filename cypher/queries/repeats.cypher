// The tandem repeats of a gene or region: each one's unit, and how many copies the haplotypes have.
// With `by`, each has a row for every group. `total` counts the haplotypes whose copies are known.
// Needs: repeats
// Place: optional
//
// graph (graph): the graph's name
// gene (gene = ''): its name or id
// contig (contig = ''): in place of a gene, such as chr6
// start (integer = 1): the first base, counted from 1
// end (integer = 1000000000000): the last base
// min_length (count = 50): the least by which a repeat varies; one that `annotate` gave always counts
// by (column = ''): a column of the sample table
// id (repeat = ''): one repeat, for each haplotype's copies as `repeat_copies` gives them
//
// The statement itself takes a contig's full name, or lists of contigs, starts and ends.
// It takes a gene's id.
// :params {"graph": "demo", "gene": "", "contig": "", "start": 1, "end": 6000, "min_length": 1, "by": "", "id": ""}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
CALL (g) {
  WITH CASE WHEN $contig = '' AND $gene = '' THEN g.contigs ELSE [] + $contig END AS contigs
  UNWIND range(0, size(contigs) - 1) AS part
  RETURN contigs[part] AS contig, coalesce(toInteger(([] + $start)[part]), $start) AS first,
    coalesce(toInteger(([] + $end)[part]), $end) AS last
  UNION
  MATCH (gene:Gene {graph: $graph, id: $gene})
  USING INDEX SEEK gene:Gene(graph, id)
  WHERE (gene)<-[:HAS_GENE]-()
  UNWIND range(0, size(gene.ref_contigs) - 1) AS part
  RETURN gene.ref_contigs[part] AS contig, gene.ref_starts[part] + 1 AS first,
    gene.ref_ends[part] AS last
}
// A repeat is no longer than its size class, which bounds how early it can start.
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
MATCH (repeat:Repeat {graph: $graph, contig: contig, ref_span: span})
USING INDEX SEEK repeat:Repeat(graph, contig, ref_span, ref_start)
WHERE first - span <= repeat.ref_start <= last AND repeat.ref_end >= first
  AND (repeat.ref_start < last OR repeat.ref_end = last)
  AND (repeat.spread >= $min_length OR repeat.given) AND $id IN ['', repeat.id]
WITH g, collect(DISTINCT repeat) AS repeats
CALL (g) {
  WITH g WHERE $by = ''
  RETURN null AS group, range(0, size(g.haplotypes) - 1) AS members
  UNION ALL
  MATCH (g)-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype)
  WHERE $by <> '' AND sample[$by] IS NOT NULL
  RETURN sample[$by] AS group, collect(haplotype.number) AS members
}
UNWIND repeats AS repeat
CALL (repeat, members) {
  WITH repeat.copies AS all
  UNWIND [number IN members WHERE all[number] >= 0 | all[number]] AS copies
  RETURN min(copies) AS least, percentileCont(copies, 0.5) AS median, max(copies) AS most,
    count(copies) AS total
}
RETURN repeat.id AS id, repeat.contig AS contig, repeat.ref_start AS ref_start,
  repeat.ref_end AS ref_end, repeat.unit AS unit,
  CASE WHEN size(repeat.motifs) > 40 THEN left(repeat.motifs, 37) + '...' ELSE repeat.motifs END
    AS motifs,
  repeat.ref_copies AS ref_copies, group, least, median, most, total
ORDER BY contig, ref_start, id, group
