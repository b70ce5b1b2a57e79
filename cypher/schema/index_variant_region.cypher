// Finds the structural variants in a region.
CREATE INDEX ultralca_variant_region IF NOT EXISTS FOR (n:Variant) ON (n.graph, n.contig, n.ref_span, n.ref_start)
