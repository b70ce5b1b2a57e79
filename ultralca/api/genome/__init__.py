"""Several files, or one GBZ of several chromosomes, worked through a **piece** at a time.

Each file is first surveyed for its path names and pieces. One roster is made from all surveys, so
that every piece has the same reference and samples. Pieces are then tasks, here or on a cluster.
"""
