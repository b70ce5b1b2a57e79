"""Snarls and what is known of them, as nodes."""
