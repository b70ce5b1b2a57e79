// Some paths that still carry the name of the graph that they were loaded as.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->(n:Path {graph: $graph})
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
