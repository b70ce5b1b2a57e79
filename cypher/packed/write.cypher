// Replaces packed blocks. One with no data is only removed.
UNWIND $blocks AS given
WITH given[0] AS table, given[1] AS key, given[2] AS data
CALL (table, key) {
  MATCH (old:PackedBlock {graph: $graph, table: table, key: key})
  USING INDEX SEEK old:PackedBlock(graph, table, key)
  DETACH DELETE old
}
WITH table, key, data WHERE data IS NOT NULL
CREATE (:PackedBlock {graph: $graph, table: table, key: key, data: data})
