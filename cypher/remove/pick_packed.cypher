// Some of a graph's packed blocks.
CYPHER 5
MATCH (n:PackedBlock {graph: $graph})
WHERE n.table IS NOT NULL AND n.key IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
