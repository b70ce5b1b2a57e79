"""The query library, and reads of one place."""
