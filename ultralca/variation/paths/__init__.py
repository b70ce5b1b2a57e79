"""Which sample, haplotype and contig each path is, and which paths are the reference."""
