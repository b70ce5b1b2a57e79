// Finds a graph's tips.
CREATE INDEX ultralca_tip IF NOT EXISTS FOR (n:TIP) ON (n.graph)
