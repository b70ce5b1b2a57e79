"""Results of a file or a stored graph, and the files that are made of them."""
