// Finds a graph's cycle-closing nodes.
CREATE INDEX ultralca_cycle_closing IF NOT EXISTS FOR (n:CYCLE_CLOSING) ON (n.graph)
