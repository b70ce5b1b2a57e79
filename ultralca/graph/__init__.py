"""A pangenome in memory: its segments, links and paths."""
