"""Genes and samples beside a graph. What the files said is kept, and the nodes are made from it."""
