"""Follows the samples through the snarls, and gives each crossing of a repeat to its copy."""
