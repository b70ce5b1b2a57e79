"""Graphs, timers and servers that the benchmarks share."""
