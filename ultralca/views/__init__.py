"""What a person looks at: terminal text, drawings and the report. This needs no numba."""
