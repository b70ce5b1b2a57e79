// Some names of genes, first those that are most like one that was not found.
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE]->(gene:Gene)
WITH DISTINCT gene.name AS name
RETURN name
ORDER BY toLower(name) <> toLower($gene), NOT toLower(name) STARTS WITH toLower(left($gene, 3)), name
LIMIT 6
