"""Segments, links and paths, into the database and out again."""
