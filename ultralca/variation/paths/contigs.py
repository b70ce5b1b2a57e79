"""The contigs of every haplotype, and the names by which people ask for them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ultralca.errors import InputError
from ultralca.phrases import listed
from ultralca.variation.paths.naming import NO_ROLE, REFERENCE
from ultralca.variation.regions import Range

if TYPE_CHECKING:
    from ultralca.variation.paths.path_names import PathName


class PlacedPath(NamedTuple):
    number: int
    sample: str
    haplotype: str
    contig: str
    full_contig: str
    start: int
    length: int
    role: str

    @classmethod
    def of(cls, number: int, name: "PathName", length: int, role: str) -> "PlacedPath":
        owner = name.sample, name.haplotype
        return cls(number, *owner, name.contig, name.sequence, name.start, length, role)

    @property
    def range(self) -> Range:
        return Range(self.full_contig, self.start, self.start + self.length)


@dataclass(frozen=True, eq=False)
class Contig:
    name: str  # in full, such as `HG002#1#chr6`
    short: str
    sample: str
    haplotype: str
    role: str
    paths: list[PlacedPath] = field(default_factory=list)  # none for rGFA's rank 0

    def covered(self, begin: int, end: int) -> int:
        """Returns how many of these bases the graph has.

        Without paths, they are taken to be there.
        """
        parts = (min(end, p.start + p.length) - max(begin, p.start) for p in self.paths)
        return sum(max(part, 0) for part in parts) if self.paths else end - begin

    def extent(self) -> str:
        if not self.paths:
            return self.name
        first = min(path.start for path in self.paths) + 1
        last = max(path.start + path.length for path in self.paths)
        parts = f" in {len(self.paths):,} pieces" if len(self.paths) > 1 else ""
        return f"{self.name}:{first}-{last}{parts}"


class Contigs:
    def __init__(self, paths: Iterable[PlacedPath], reference: Iterable[tuple[str, str]]) -> None:
        """`reference` has the full and short name of each of the reference's contigs."""
        found: dict[tuple[str, str], Contig] = {}
        self.paths = {path.number: path for path in paths}
        for p in self.paths.values():
            contig = Contig(p.full_contig, p.contig, p.sample, p.haplotype, p.role)
            found.setdefault((p.full_contig, p.haplotype), contig).paths.append(p)
        self.reference_paths = [p.number for p in self.paths.values() if p.role == REFERENCE]
        with_paths = {contig.name for contig in found.values() if contig.role == REFERENCE}
        ranked = [
            Contig(name, short, name.partition("#")[0], name.rpartition("#")[0] or name, REFERENCE)
            for name, short in reference
            if name not in with_paths
        ]
        self.all = sorted([*ranked, *found.values()], key=lambda contig: contig.role != REFERENCE)
        self._by_name: dict[str, Contig] = {c.name: c for c in reversed(self.all)}
        self._by_short: dict[str, list[Contig]] = defaultdict(list)
        for contig in self.all:
            self._by_short[plain_name(contig.short)].append(contig)

    def exactly(self, name: str) -> Contig | None:
        return self._by_name.get(name)

    def of_haplotype(self, owner: str) -> list[Contig]:
        """Returns the contigs of a haplotype or a sample."""
        if not (found := _owned(self.all, owner)):
            known = listed(contig.haplotype for contig in self.all)
            raise InputError(f"This graph has no haplotype {owner!r} (it has: {known}).")
        return found

    def named(self, name: str, on: str | None = None) -> list[Contig]:
        """A name that spells no haplotype means the one it is `on`, or else the reference."""
        owner, short = _split(name)
        exact = self.exactly(name)
        alike = self._by_short.get(plain_name(short), [])
        if owner and (spelled := [exact] if exact else _owned(alike, owner)):
            return _closest(spelled if on is None else _owned(spelled, on), short)
        if on is not None:
            return _closest(_owned(alike, on), short)
        # `GRCh38#0#chr6` is a graph's plain `chr6`, but not its `CHM13#0#chr6`.
        own = [c for c in alike if c.role == REFERENCE and (not owner or c.name == c.short)]
        return _closest(own, short) or ([exact] if exact else [])

    def elsewhere(self, name: str) -> list[Contig]:
        """Returns the contigs of that very name on any haplotype: assemblies have unique ones."""
        alike = self._by_short.get(plain_name(name), [])
        return [contig for contig in alike if contig.short == name and contig.role != NO_ROLE]

    def one(self, name: str) -> Contig | None:
        return only(name, self.named(name) or self.elsewhere(name), "write it in full")


def reference_named(name: str, contigs: Iterable[str]) -> list[str]:
    """Returns the reference's contigs of this name: `chr6` stands for every `sample#0#chr6`."""
    return [contig for contig in contigs if contig == name or contig.endswith(f"#{name}")]


def same_contigs(ours: Mapping[str, str], theirs: Mapping[str, str]) -> list[list[str]]:
    """Returns the pairs of two references' contigs that are one, from their full and short names.

    `GRCh38#0#chr6` is `grch38#chr6` and a plain `6`, but not `CHM13#0#chr6`.
    """
    by_short = defaultdict(list)
    for name, short in theirs.items():
        by_short[plain_name(short)].append(name)
    return [
        [name, other]
        for name, short in ours.items()
        for other in by_short[plain_name(short)]
        if len({_loose(_split(own)[0]) for own in (name, other)} - {""}) < 2
    ]


def only(name: str, found: Sequence[Contig], remedy: str) -> Contig | None:
    if len(found) > 1:
        raise InputError(
            f"{name!r} could be any of {listed(sorted(c.name for c in found))}; {remedy}."
        )
    return found[0] if found else None


def _split(name: str) -> tuple[str, str]:
    """Returns the haplotype that a name spells, if any, and the rest."""
    fields = name.split("#", 2)
    return "#".join(fields[:-1]), fields[-1]


def plain_name(contig: str) -> str:
    plain = contig.casefold().removeprefix("chr")
    return "m" if plain == "mt" else plain


def _closest(contigs: list[Contig], short: str) -> list[Contig]:
    return [contig for contig in contigs if contig.short == short] or contigs


def _owned(contigs: Sequence[Contig], owner: str) -> list[Contig]:
    return [c for c in contigs if owner in (c.haplotype, c.sample)] or [
        c for c in contigs if _loose(owner) in (_loose(c.haplotype), _loose(c.sample))
    ]


def _loose(haplotype: str) -> str:
    return haplotype.casefold().removesuffix("#0")
