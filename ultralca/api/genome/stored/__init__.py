"""Reads a stored genome as the files and pieces that it was made from."""
