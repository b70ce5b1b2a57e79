"""Where paths cross snarls, and which allele each takes."""
