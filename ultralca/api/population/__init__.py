"""Questions about many sites or genes at once, which arrays answer faster than Cypher."""
