"""The named queries and their parameters. This module loads no driver.

Most are files of cypher/queries/, whose headers declare them. Arrays answer the others.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ultralca.errors import InputError
from ultralca.phrases import listed
from ultralca.store.access.statements import CYPHER, statement

Value = str | int | float
Arguments = dict[str, Value]

LARGEST_INTEGER = 10**18

_NAME = re.compile(r"[\w.-]+")
_DECLARATION = re.compile(r"^// (\w+) \((\w+)(?: = ([\d.]+|'\w*'))?\): (.+)$", re.M)
_DIGITS = re.compile(r"[0-9][0-9,]{0,30}")
_LEAST = {"integer": 1, "count": 0}  # of each type of whole number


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
        """Returns every parameter's value in its declared type.

        `stored` lists the names that `graph` may take. With one name, `graph` may be left out. It
        is asked last, so that a mistake is told without waiting for a server.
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


_COLUMN = "a column of the sample table"
_GROUP = "one of its values, or several to pool, as in CHS,KHV"
_CALL_RATE = "the least share of a group that must be called"

_GRAPH = Parameter("graph", "graph", None, "the graph's name")
_ANY_GROUP = (Parameter("by", "column", "", _COLUMN), Parameter("group", "group", "", _GROUP))
_SHOWN_GROUP = Parameter("by", "column", "", f"{_COLUMN}, to show as `group`")
_TWO_GROUPS = (
    Parameter("by", "column", None, _COLUMN),
    Parameter("group", "group", None, _GROUP),
    Parameter("other", "group", None, "another"),
)
_BOUNDS = (
    Parameter("start", "integer", 1, "the first base, counted from 1"),
    Parameter("end", "integer", 10**12, "the last base"),
)
_INTERVALS = (
    Parameter("per", "text", "window", "a row for each window, for each gene, or one total"),
    Parameter("window", "integer", 10_000, "the bases in a window"),
    Parameter("gene", "gene", "", "only this one, by its name or id"),
    Parameter("contig", "contig", "", "such as chr6; empty for everything"),
    *_BOUNDS,
    Parameter("kind", "text", "", "only variants of this kind, such as SNP"),
    Parameter("min_call_rate", "fraction", 0, _CALL_RATE),
)
_CORE = Parameter("core", "fraction", 1, "the least share of haplotypes that has a core gene")

_QUERIES = (
    Query(
        "fst",
        "Hudson's Fst between two groups, for each window or gene, as a ratio of sums.",
        (_GRAPH, *_TWO_GROUPS, *_INTERVALS),
        cypher="",
    ),
    Query(
        "diversity",
        "Differences per base between two haplotypes of a group, for each window or gene.",
        (_GRAPH, *_ANY_GROUP, *_INTERVALS),
        cypher="",
    ),
    Query(
        "differentiated",
        "The variants of a gene or region at which two groups differ most, by Hudson's Fst.",
        (
            _GRAPH,
            *_TWO_GROUPS,
            Parameter("gene", "gene", "", "its name or id"),
            Parameter("contig", "contig", "", "in place of a gene, such as chr6"),
            *_BOUNDS,
            Parameter("limit", "integer", 20, "the most rows"),
            Parameter("min_call_rate", "fraction", 0.5, _CALL_RATE),
            Parameter("count", "counting", "alleles", "or structures, which implies per=snarl"),
            Parameter("per", "text", "variant", "or snarl, as `differentiated_snarls` gives them"),
        ),
        cypher="",
    ),
    Query(
        "tags",
        "The variants nearby that go with a variant, a repeat's copies or a snarl's structures.",
        (
            _GRAPH,
            Parameter("id", "text", None, "of a variant, a repeat or a snarl"),
            Parameter("min_r2", "fraction", 0.5, "the least squared correlation"),
            Parameter("window", "integer", 100_000, "the bases on each side"),
            *_ANY_GROUP,
            Parameter("limit", "integer", 100, "the most rows for each group and structure"),
        ),
        cypher="",
    ),
    Query(
        "haplotypes",
        "What each haplotype has, how much of the reference it covers, and if it is an outlier.",
        (_GRAPH, _SHOWN_GROUP),
        cypher="",
    ),
    Query(
        "growth",
        "The bases that each number of haplotypes is expected to have between them, and in common.",
        (_GRAPH,),
        cypher="",
    ),
    Query(
        "pca",
        "The first principal components of the haplotypes or samples.",
        (
            _GRAPH,
            Parameter("per", "text", "haplotype", "a row for each haplotype, or for each sample"),
            Parameter("of", "text", "snps", "snps, or events"),
            Parameter("components", "integer", 4, "how many"),
            Parameter("max_variants", "integer", 250_000, "of more SNPs, a part is taken"),
            _SHOWN_GROUP,
        ),
        cypher="",
    ),
    Query(
        "gene_matrix",
        "Every gene by every haplotype: its copies, its presence, or the share that is there.",
        (
            _GRAPH,
            Parameter("value", "text", "copies", "copies, present, share or exon_share"),
            *_ANY_GROUP,
            _CORE,
        ),
        cypher="",
    ),
    Query(
        "gene_classes",
        "Whether each gene is core, shell or private, and how many haplotypes have it.",
        (_GRAPH, *_ANY_GROUP, _CORE),
        cypher="",
    ),
)
COMPUTED = {query.name: query for query in _QUERIES}


def _only_graph(names: Sequence[str]) -> str:
    if not names:
        raise InputError("No graph is stored yet; store one with `ultralca run FILE`.")
    if len(names) > 1:
        raise InputError(
            f"Several graphs are stored ({listed(names)}); add graph=NAME to choose one."
        )
    return names[0]


def is_name(text: str) -> bool:
    """One word is never a Cypher statement."""
    return _NAME.fullmatch(text) is not None


def cypher_queries() -> list[Query]:
    return [_read(name) for name in _names()]


def all_queries() -> list[Query]:
    return sorted([*cypher_queries(), *COMPUTED.values()], key=lambda query: query.name)


def get_query(name: str) -> Query:
    if name in COMPUTED:
        return COMPUTED[name]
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
