"""The jobs that answer a person: texts, pictures, positions and queries."""
