"""Finds the files of cypher/."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[2]

CYPHER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
"""Inside the package in a wheel, and beside it in a checkout."""


@cache
def statement(name: str) -> str:
    """Returns the text of a file such as `ingest/segments`."""
    return (CYPHER / f"{name}.cypher").read_text(encoding="utf-8")
