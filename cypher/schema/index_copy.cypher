// Finds the copies of repeated snarls in a region, and all those of a graph.
CREATE INDEX ultralca_copy IF NOT EXISTS FOR (n:Copy) ON (n.graph, n.contig, n.ref_span, n.ref_start)
