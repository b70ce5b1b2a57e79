"""A **dataset** is one or more **members**, each a graph that fits in memory.

A file, several files, the shards of a GBZ, a stored graph, a part and a genome are all datasets.
`files` and `stored` open them, `resolver` says what a user's names mean, and `writing` exports.
"""
