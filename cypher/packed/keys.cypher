// The keys of a graph's packed blocks, by table.
MATCH (block:PackedBlock {graph: $graph})
USING INDEX SEEK block:PackedBlock(graph, table, key)
WHERE block.table IS NOT NULL AND block.key IS NOT NULL
RETURN block.table AS table, collect(block.key) AS keys
