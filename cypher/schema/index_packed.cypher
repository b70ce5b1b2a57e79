// Finds a packed block, and all those of a graph.
CREATE INDEX ultralca_packed IF NOT EXISTS FOR (n:PackedBlock) ON (n.graph, n.table, n.key)
