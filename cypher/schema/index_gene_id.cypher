// Finds a gene by its id.
CREATE INDEX ultralca_gene_id IF NOT EXISTS FOR (n:Gene) ON (n.graph, n.id)
