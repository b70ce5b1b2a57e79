// Some of a graph's paths, blocks of lines, and the outline of its file.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH|HAS_LINES|CUT_FROM]->(n:Path|Lines|Whole)
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
