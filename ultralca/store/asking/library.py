"""The queries of cypher/queries/, as their headers declare them. This module loads no driver."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ultralca.errors import InputError
from ultralca.store.access.statements import CYPHER, statement

Arguments = dict[str, str | int]

LARGEST_INTEGER = 10**18

_NAME = re.compile(r"[\w.-]+")
_DECLARATION = re.compile(r"^// (\w+) \((\w+)(?: = (\d+|''))?\): (.+)$", re.M)
_DIGITS = re.compile(r"[0-9][0-9,]{0,30}")


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str  # integer, or what a text names: a graph, snarl, gene, column and so on
    default: int | str | None  # a text's is empty
    meaning: str

    def convert(self, value: object) -> str | int:
        if self.type != "integer":
            if isinstance(value, str) and not re.search(r"[\ud800-\udfff]", value):
                return value
            raise InputError(f"The parameter {self.name} must be UTF-8 text, not {value!r}.")
        digits = _DIGITS.fullmatch(str(value))
        if digits and 1 <= (number := int(digits[0].replace(",", ""))) <= LARGEST_INTEGER:
            return number
        raise InputError(
            f"The parameter {self.name} must be a whole number from 1 to 10^18, not {value!r}."
        )


@dataclass(frozen=True)
class Query:
    name: str
    purpose: str
    parameters: tuple[Parameter, ...]
    cypher: str

    @property
    def signature(self) -> str:
        """Such as `graph limit=10`."""
        return " ".join(
            p.name if p.default is None else f"{p.name}={p.default}" for p in self.parameters
        )

    def bind(self, given: Mapping[str, object]) -> Arguments:
        """Every parameter's value in its declared type."""
        if unknown := sorted(given.keys() - {p.name for p in self.parameters}):
            raise InputError(
                f"The query {self.name} has no parameter {unknown[0]!r}; it takes {self.signature}."
            )
        for p in self.parameters:
            if p.default is None and p.name not in given:
                raise InputError(
                    f"The query {self.name} needs {p.name} ({p.meaning}); add --param {p.name}=..."
                )
        return {p.name: p.convert(given.get(p.name, p.default)) for p in self.parameters}


def is_name(text: str) -> bool:
    """One word is never a Cypher statement."""
    return _NAME.fullmatch(text) is not None


def all_queries() -> list[Query]:
    return [_read(name) for name in _names()]


def get_query(name: str) -> Query:
    if name not in _names():
        raise InputError(f"No query is named {name!r}; `ultralca query --list` shows them all.")
    return _read(name)


def _names() -> list[str]:
    return sorted(path.stem for path in (CYPHER / "queries").glob("*.cypher"))


def _read(name: str) -> Query:
    cypher = statement(f"queries/{name}")
    parameters = tuple(
        Parameter(
            key, kind, int(default) if default.isdigit() else "" if default else None, meaning
        )
        for key, kind, default, meaning in _DECLARATION.findall(cypher)
    )
    return Query(name, cypher.splitlines()[0].removeprefix("// "), parameters, cypher)
