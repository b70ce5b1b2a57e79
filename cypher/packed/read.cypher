// Some packed blocks, each by its table and key.
UNWIND $keys AS wanted
MATCH (block:PackedBlock {graph: $graph, table: wanted[0], key: wanted[1]})
USING INDEX SEEK block:PackedBlock(graph, table, key)
RETURN block.table AS table, block.key AS key, block.data AS data
