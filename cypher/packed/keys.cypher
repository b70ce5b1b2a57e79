// The keys of a graph's packed blocks, by table.
MATCH (block:PackedBlock {graph: $graph})
WHERE block.table IS NOT NULL AND block.key IS NOT NULL
RETURN block.table AS table, collect(block.key) AS keys
