"""Exact ultrabubbles of a pangenome graph, stored and explored in Neo4j."""
