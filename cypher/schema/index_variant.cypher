// Finds a structural variant by its id, and all those of a graph.
CREATE INDEX ultralca_variant IF NOT EXISTS FOR (n:Variant) ON (n.graph, n.id)
