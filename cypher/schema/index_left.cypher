// Finds a segment's L side, and all L sides of a graph.
CREATE INDEX ultralca_left IF NOT EXISTS FOR (n:L) ON (n.graph, n.segment)
