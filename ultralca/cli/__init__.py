"""The typer commands: a thin layer over the API."""
