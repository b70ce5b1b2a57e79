"""A graph that is only a locus of its file says so, rather than that nothing is there."""

from collections.abc import Iterable

from ultralca.errors import InputError
from ultralca.progress import log
from ultralca.store.access import catalog, genomes
from ultralca.store.access.connection import Connection
from ultralca.store.access.genomes import Part
from ultralca.variation.paths.contigs import some
from ultralca.variation.positions.regions import Region, reference_region


def of(connection: Connection, name: str) -> dict[str, Part]:
    """Those among the graphs that a name stands for."""
    if genome := genomes.find(connection, name):
        return genome.parts
    part = genomes.part_of(catalog.get(connection, name))
    return {name: part} if part else {}


def tell_of_all(connection: Connection, name: str) -> None:
    """For an answer about everything that is stored."""
    if found := of(connection, name):
        log.info("%s, and this answer is about that alone.", _extent(name, found.values()))


def outside(name: str, parts: Iterable[Part], subject: str) -> InputError:
    return InputError(
        f"{_extent(name, parts)}, and the {subject} is not in it; store more with `run --region`."
    )


def warn_of_edge(name: str, part: Part, subject: str) -> None:
    log.warning(
        "%s, and the %s reaches outside it, so this answer lacks the rest.",
        _extent(name, [part]),
        subject,
    )


def on_its_reference(part: Part, place: str) -> Region | None:
    return reference_region(place, [text.rpartition(":")[0] for text in part.regions])


def touches(ranges: Iterable[str], region: Region) -> bool:
    for text in ranges:
        contig, _, bounds = text.rpartition(":")
        first, last = map(int, bounds.split("-"))
        if contig in region.contigs and first <= region.last and region.first <= last:
            return True
    return False


def _extent(name: str, parts: Iterable[Part]) -> str:
    regions = some(region for part in parts for region in part.regions)
    return f"Only a part of {name!r} is stored ({regions})"
