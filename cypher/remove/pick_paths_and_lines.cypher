// Some of a graph's paths and blocks of lines.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH|HAS_LINES]->(n:Path|Lines)
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
