// Finds a snarl, and all snarls of a graph.
CREATE INDEX ultralca_snarl IF NOT EXISTS FOR (n:Snarl) ON (n.graph, n.id)
