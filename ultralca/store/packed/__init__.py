"""PackedBlock nodes, which let an export read one place."""
