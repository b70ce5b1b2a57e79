// Finds a graph's ultrabubbles by the length of their longest walk.
CREATE INDEX ultralca_largest IF NOT EXISTS FOR (n:ULTRABUBBLE) ON (n.graph, n.max_length)
