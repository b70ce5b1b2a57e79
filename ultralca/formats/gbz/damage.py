"""Turns a failed check, wherever it is made, into one sentence that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager

from ultralca.errors import InputError


class DamageError(Exception):
    """The file contradicts the format or itself."""


def require(holds: object, cause: str) -> None:
    if not holds:
        raise DamageError(cause)


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except DamageError as cause:
        raise InputError(
            f"{name} is a truncated or damaged GBZ file ({cause}); copy or download it again."
        ) from None
