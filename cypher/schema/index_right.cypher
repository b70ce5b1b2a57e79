// Finds a segment's R side, and all R sides of a graph.
CREATE INDEX ultralca_right IF NOT EXISTS FOR (n:R) ON (n.graph, n.segment)
