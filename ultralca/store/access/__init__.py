"""Connections, locks, batches and the catalog of graphs."""
