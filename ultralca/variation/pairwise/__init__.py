"""Aligns two sequences base by base, and lists their differences as edits. It knows no graph.

`windows.py` runs the steps. docs/variants.md has the method and its limits.
"""
