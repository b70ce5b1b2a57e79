"""The errors that users can act on. Each message is one sentence: the cause, then the remedy."""

import shlex


class UltraLCAError(Exception):
    """Base of every error that UltraLCA raises on purpose."""


class InputError(UltraLCAError):
    """A file, name or option is wrong, or passes a stated limit."""


class NotFoundError(InputError):
    """A dataset has no such gene, place, snarl or segment."""


class GraphStateError(UltraLCAError):
    """A stored graph is missing, taken, unfinished, being written, or breaks the data model."""


class UnknownGraphError(GraphStateError):
    """No graph or genome has a name."""


class DatabaseError(UltraLCAError):
    """Neo4j could not be fetched, started or reached, or it refused a statement."""


def as_argument(name: str) -> str:
    """Returns a name as the last word of a command that a message suggests."""
    return ("-- " if name.startswith("-") else "") + shlex.quote(name)
