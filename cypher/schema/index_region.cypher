// Finds the snarls in a region, by one range for each size class.
CREATE INDEX ultralca_region IF NOT EXISTS FOR (n:Snarl) ON (n.graph, n.contig, n.ref_span, n.ref_start)
