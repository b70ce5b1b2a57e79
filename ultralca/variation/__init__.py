"""What the snarls mean: references, haplotypes, alleles and sites."""
