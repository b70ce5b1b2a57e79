// Some of a graph's packed blocks.
CYPHER 5
MATCH (n:PackedBlock {graph: $graph})
USING INDEX SEEK n:PackedBlock(graph, table, key)
WHERE n.table IS NOT NULL AND n.key IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
