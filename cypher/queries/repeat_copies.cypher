// Each haplotype's copies of a tandem repeat, and its length there.
// Both are empty for a haplotype that is not assembled across it. The reference has no row.
// Needs: repeats
//
// graph (graph): the graph's name
// id (repeat): as `repeats` or the VCF gives it
// by (column = ''): a column of the sample table, to show as `group`
//
// :params {"graph": "demo", "id": "HTT", "by": "population"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (repeat:Repeat {graph: $graph, id: $id})
USING INDEX SEEK repeat:Repeat(graph, id)
WHERE repeat.ref_span IS NOT NULL
WITH g, repeat.copies AS copies, repeat.lengths AS lengths,
  [(g)-[:HAS_SAMPLE]->(sample) | {name: sample.name, group: sample[$by]}] AS samples
UNWIND range(0, size(g.haplotypes) - 1) AS number
WITH * WHERE NOT g.haplotypes[number] IN g.reference_haplotypes
RETURN g.haplotypes[number] AS haplotype, nullIf(copies[number], -1) AS copies,
  nullIf(lengths[number], -1) AS length, g.samples[number] AS sample,
  head([sample IN samples WHERE sample.name = g.samples[number] | sample.group]) AS group
ORDER BY haplotype
