// Genes with a name, id or alias that has this text, in lower case. The best matches come first.
UNWIND $graphs AS graph
MATCH (:UltraLCA {name: graph})-[:HAS_GENE]->(gene:Gene)
WITH gene, [
  name IN [gene.name, gene.id] + coalesce(gene.aliases, []) WHERE toLower(name) CONTAINS $text
] AS names
WHERE size(names) > 0
RETURN gene.id AS id, gene.name AS name, names[0] AS match, gene.contig AS contig,
  gene.start AS start, gene.end AS end, any(name IN names WHERE toLower(name) = $text) AS exact
ORDER BY exact DESC, toLower(match) STARTS WITH $text DESC, size(match), match, id
LIMIT $most
