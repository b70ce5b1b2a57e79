// Finds a tandem repeat by its id, and all those of a graph.
CREATE INDEX ultralca_repeat IF NOT EXISTS FOR (n:Repeat) ON (n.graph, n.id)
