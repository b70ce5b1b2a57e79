// Finds a graph's ultrabubbles.
CREATE INDEX ultralca_ultrabubble IF NOT EXISTS FOR (n:ULTRABUBBLE) ON (n.graph)
