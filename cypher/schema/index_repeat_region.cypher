// Finds the tandem repeats in a region.
CREATE INDEX ultralca_repeat_region IF NOT EXISTS FOR (n:Repeat) ON (n.graph, n.contig, n.ref_span, n.ref_start)
