"""Numbers about many sites, genes or haplotypes at once."""
