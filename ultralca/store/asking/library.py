"""The queries of cypher/queries/, as their headers declare them. This module loads no driver."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ultralca.errors import InputError
from ultralca.store.access.statements import CYPHER, statement

Value = str | int | float
Arguments = dict[str, Value]

LARGEST_INTEGER = 10**18

_NAME = re.compile(r"[\w.-]+")
_DECLARATION = re.compile(r"^// (\w+) \((\w+)(?: = ([\d.]+|'\w*'))?\): (.+)$", re.M)
_DIGITS = re.compile(r"[0-9][0-9,]{0,30}")
_LEAST = {"integer": 1, "count": 0}  # of each type of whole number
_MOST_LISTED = 5


@dataclass(frozen=True)
class Parameter:
    name: str
    type: str  # integer, count, fraction, or what a text names: a graph, snarl, gene and so on
    default: Value | None
    meaning: str

    @property
    def is_text(self) -> bool:
        return self.type not in (*_LEAST, "fraction")

    def convert(self, value: object) -> Value:
        if self.is_text:
            return self._text(value)
        return self._fraction(value) if self.type == "fraction" else self._whole_number(value)

    def _text(self, value: object) -> str:
        if isinstance(value, str) and not re.search(r"[\ud800-\udfff]", value):
            return value
        raise InputError(f"The parameter {self.name} must be UTF-8 text, not {value!r}.")

    def _whole_number(self, value: object) -> int:
        least = _LEAST[self.type]
        if _DIGITS.fullmatch(str(value)):
            number = int(str(value).replace(",", ""))
            if least <= number <= LARGEST_INTEGER:
                return number
        raise InputError(
            f"The parameter {self.name} must be a whole number from {least} to 10^18, "
            f"not {value!r}."
        )

    def _fraction(self, value: object) -> float:
        with suppress(ValueError):
            number = float(str(value))
            if 0 <= number <= 1:
                return number
        raise InputError(f"The parameter {self.name} must be a number from 0 to 1, not {value!r}.")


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

    def bind(
        self, given: Mapping[str, object], stored: Callable[[], Sequence[str]] | None = None
    ) -> Arguments:
        """Every parameter's value in its declared type.

        `stored` lists the names that `graph` may take. With one name, `graph` may be left out.
        It is asked last, so that a mistake is told without waiting for a server.
        """
        if unknown := sorted(given.keys() - {p.name for p in self.parameters}):
            raise InputError(
                f"The query {self.name} has no parameter {unknown[0]!r}; it takes {self.signature}."
            )
        if stored is None or "graph" in given:
            return {p.name: self._value(p, given) for p in self.parameters}
        others = {p.name: self._value(p, given) for p in self.parameters if p.name != "graph"}
        return {"graph": _only_graph(stored()), **others}

    def _value(self, parameter: Parameter, given: Mapping[str, object]) -> Value:
        name = parameter.name
        if parameter.default is None and name not in given:
            raise InputError(
                f"The query {self.name} needs {name} ({parameter.meaning}); add {name}=..."
            )
        return parameter.convert(given.get(name, parameter.default))


def _only_graph(names: Sequence[str]) -> str:
    if not names:
        raise InputError("No graph is stored yet; store one with `ultralca run FILE`.")
    if len(names) > 1:
        listed = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
        raise InputError(f"Several graphs are stored ({listed}); add graph=NAME to choose one.")
    return names[0]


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
        Parameter(key, kind, _default(default), meaning)
        for key, kind, default, meaning in _DECLARATION.findall(cypher)
    )
    return Query(name, cypher.splitlines()[0].removeprefix("// "), parameters, cypher)


def _default(literal: str) -> Value | None:
    if not literal:
        return None
    if literal.startswith("'"):
        return literal.strip("'")
    return int(literal) if literal.isdigit() else float(literal)
