"""Every haplotype along a stretch of the reference, as one picture."""
