"""Reads and writes GFA 1.0, 1.1, 1.2 and rGFA. docs/input.md says what is accepted."""
