// Some of the genes that are not yet, or no longer, a graph's.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_DRAFT]->(n)
WHERE n.graph = $graph AND 'DraftGene' IN labels(n)
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
