"""The jobs that write to the database, and the one that checks what they wrote."""
