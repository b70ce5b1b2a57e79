"""Variants: each difference between a haplotype and the reference, on its own.

`alignment.py` runs the steps for one haplotype, and `decomposition.py` for all. docs/variants.md
has the method.
"""
