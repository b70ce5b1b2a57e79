// Some of the genes that are not yet, or no longer, a graph's.
CYPHER 5
MATCH (n:DraftGene {graph: $graph})
WHERE EXISTS { (n)<-[:HAS_GENE]-(:UltraLCA) }
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
