// The genes of some graphs that have this text in any of their names. No index holds a list's items.
UNWIND $graphs AS graph
MATCH (:UltraLCA {name: graph})-[:HAS_GENE]->(gene:Gene)
WITH gene, [name IN [gene.id, gene.name] + coalesce(gene.aliases, []) WHERE name CONTAINS $bare] AS names
WHERE size(names) > 0
RETURN properties(gene) AS gene, names
