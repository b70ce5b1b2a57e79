// How common each allele of a snarl is in each group of samples.
// `total` counts the haplotypes that take exactly one allele there, and `uncalled` the group's
// others. Each place of a snarl in a repeat has its own rows, told apart by `copy`.
// Counted by structure, a row has all alleles of its `structure`, and `allele` is the first of them.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
// by (column): a column of the sample table
// group (group = ''): only this one of its values, or several to pool, as in CHS,KHV
// count (counting = 'alleles'): alleles, or structures to overlook small differences in large sites
//
// The statement itself takes one value for the group, or a list whose first item names the pool.
// :params {"graph": "demo", "id": ">397>399", "by": "population", "group": "", "count": "alleles"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
CALL (g) {
  MATCH (g)-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype)
  WITH sample, haplotype ORDER BY haplotype.number
  // collect() would skip a null, and no cell is empty.
  RETURN collect(coalesce(sample[$by], '')) AS cells
}
WITH cells, [] + $group AS pool
WITH [cell IN cells | CASE WHEN $group = '' THEN cell WHEN cell IN pool THEN pool[0] ELSE '' END] AS groups
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
OPTIONAL MATCH (snarl)<-[:COPY_OF]-(copy) WHERE snarl.on_reference
WITH groups, snarl, coalesce(copy, snarl) AS place
CALL (groups, place) {
  WITH groups, place.call_haplotypes AS haplotypes, place.call_alleles AS alleles
  UNWIND range(0, coalesce(size(haplotypes), 0) - 1) AS call
  WITH groups[haplotypes[call]] AS group, haplotypes[call] AS haplotype,
    collect(alleles[call]) AS taken
  WHERE size(taken) = 1 AND taken[0] >= 0
  RETURN collect([group, taken[0]]) AS calls
}
CALL (groups) {
  UNWIND groups AS group
  WITH group, count(*) AS members WHERE group <> ''
  RETURN group, members
}
WITH *, [
  allele IN range(0, coalesce(size(snarl.allele_counts), 0) - 1)
  | CASE $count WHEN 'structures' THEN coalesce(snarl.allele_structures[allele], 0) ELSE allele END
] AS classes
WITH snarl, place, group, members, classes,
  [call IN calls WHERE call[0] = group | classes[call[1]]] AS taken
UNWIND range(0, size(classes) - 1) AS allele
WITH * WHERE NOT classes[allele] IN classes[..allele]
WITH snarl, place, group, members, classes, allele, size(taken) AS total,
  size([other IN taken WHERE other = classes[allele]]) AS count
RETURN group, allele, count, total, CASE WHEN total > 0 THEN 1.0 * count / total END AS frequency,
  members - total AS uncalled,
  coalesce(snarl.on_reference, false) AND classes[allele] = classes[coalesce(place.allele, 0)]
    AS reference,
  snarl.allele_lengths[allele] AS length, place.copy AS copy,
  CASE $count WHEN 'structures' THEN classes[allele] END AS structure
ORDER BY copy, group, allele
