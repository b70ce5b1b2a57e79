"""The rows that an export keeps, and their genotypes. `formats/` turns them into text."""
