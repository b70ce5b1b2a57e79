"""Regions and positions on any haplotype."""
