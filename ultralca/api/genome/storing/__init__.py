"""Stores files as graphs, as loci or as the members of a genome, and keeps those up."""
