// Some of a graph's blocks of results.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_BLOCK]->(n:Block)
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
