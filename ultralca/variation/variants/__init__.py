"""Variants: each difference between a haplotype and the reference, on its own.

`alignment.py` aligns one haplotype by its segments, `windows.py` says where its bases must be
compared, and `decomposition.py` runs the steps for all. docs/variants.md has the method.
"""
