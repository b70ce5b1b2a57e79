// The snarls of a gene or region at which two groups of samples differ most, by Hudson's Fst.
// Fst is 1 - Hw / Hb: the chances that two haplotypes differ within a group, and between the two.
// A site needs two called haplotypes in each group, as `frequencies` counts them, and some variation.
// `call_rate` is the share of haplotypes that are called, in the group that has the lesser.
//
// graph (graph): the graph's name
// by (column): a column of the sample table
// group (group): one of its values, or several to pool, as in CHS,KHV
// other (group): another
// gene (gene = ''): its name or id
// contig (contig = ''): in place of a gene, such as chr6
// start (integer = 1): the first base, counted from 1
// end (integer = 1000000000000): the last base
// limit (integer = 20): the most rows
// min_call_rate (fraction = 0.5): the least share of each group that must be called at a site
// count (counting = 'alleles'): alleles, or structures to overlook small differences in large sites
//
// Across members: order by fst desc, contig, ref_start, id
// The statement itself takes a contig's full name, or lists of contigs, starts and ends.
// It takes a gene's id, and for a group one value or a list.
// :params {"graph": "demo", "by": "population", "group": "coast", "other": "highland", "gene": "", "contig": "reference#0#chr1", "start": 1, "end": 6000, "limit": 20, "min_call_rate": 0.5, "count": "alleles"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
CALL (g) {
  MATCH (g)-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype)
  WITH sample, haplotype ORDER BY haplotype.number
  // collect() would skip a null, and no cell is empty.
  RETURN collect(coalesce(sample[$by], '')) AS cells
}
WITH g, [
  cell IN cells | CASE WHEN cell IN [] + $group THEN 1 WHEN cell IN [] + $other THEN 2 ELSE 0 END
] AS groups
CALL (g) {
  UNWIND range(0, size([] + $contig) - 1) AS part
  RETURN ([] + $contig)[part] AS contig, toInteger(([] + $start)[part]) AS first,
    toInteger(([] + $end)[part]) AS last
  UNION
  MATCH (gene:Gene {graph: $graph, id: $gene})
  USING INDEX SEEK gene:Gene(graph, id)
  WHERE (gene)<-[:HAS_GENE]-()
  UNWIND range(0, size(gene.ref_contigs) - 1) AS part
  RETURN gene.ref_contigs[part] AS contig, gene.ref_starts[part] + 1 AS first,
    gene.ref_ends[part] AS last
}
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
WITH groups, snarl, place
WHERE place.ref_end >= first AND (place.ref_start < last OR place.ref_end = last)
  AND size(snarl.allele_counts) > 1
// A snarl off the reference has one set of calls, however many places its ancestor has.
WITH groups, snarl, CASE WHEN snarl.on_reference THEN place ELSE snarl END AS called,
  min([place.contig, place.ref_start, place.ref_end]) AS position
CALL (groups, snarl, called) {
  WITH groups, called.call_haplotypes AS haplotypes, called.call_alleles AS alleles
  UNWIND [
    call IN range(0, coalesce(size(haplotypes), 0) - 1)
    WHERE groups[haplotypes[call]] > 0
  ] AS call
  WITH haplotypes[call] AS haplotype, groups[haplotypes[call]] = 1 AS ours,
    count(*) AS calls, min(alleles[call]) AS allele
  WHERE calls = 1 AND allele >= 0
  WITH ours, CASE $count WHEN 'structures' THEN coalesce(snarl.allele_structures[allele], 0)
    ELSE allele END AS allele
  WITH allele, sum(toInteger(ours)) AS a, sum(toInteger(NOT ours)) AS b
  ORDER BY allele
  RETURN sum(a) AS n, sum(b) AS m, sum(a * (a - 1)) AS alike_in_n, sum(b * (b - 1)) AS alike_in_m,
    sum(a * b) AS alike, collect([allele, a, b]) AS counts
}
WITH * WHERE n > 1 AND m > 1 AND alike < n * m
WITH *, [1.0 * n / size([x IN groups WHERE x = 1]), 1.0 * m / size([x IN groups WHERE x = 2])] AS rates
WITH *, CASE WHEN rates[0] < rates[1] THEN rates[0] ELSE rates[1] END AS call_rate
WHERE call_rate >= $min_call_rate
WITH *, 1 - (1.0 * alike_in_n / (n * (n - 1)) + 1.0 * alike_in_m / (m * (m - 1))) / 2 AS within,
  1 - 1.0 * alike / (n * m) AS between
RETURN snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind,
  round(1 - within / between, 12) AS fst, position[0] AS contig, position[1] AS ref_start,
  position[2] AS ref_end, snarl.on_reference AS on_reference, called.copy AS copy,
  [row IN counts | row[0]] AS alleles, [row IN counts | row[1]] AS group_counts,
  [row IN counts | row[2]] AS other_counts, n AS group_called, m AS other_called,
  round(call_rate, 4) AS call_rate
ORDER BY fst DESC, contig, ref_start, id LIMIT toInteger($limit)
