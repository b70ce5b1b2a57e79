// Finds the genes of a name.
CREATE INDEX ultralca_gene_name IF NOT EXISTS FOR (n:Gene) ON (n.graph, n.name)
