"""Genes and tables of samples."""
