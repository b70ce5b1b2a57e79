"""Turns a region of any haplotype into one of the reference."""

from collections.abc import Callable, Sequence

from ultralca.errors import InputError
from ultralca.progress import log
from ultralca.variation.paths.contigs import Contig, Contigs, some
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import FARTHEST, Lift, PathReader, Range
from ultralca.variation.positions.regions import Lifted, no_region, reference_region, region_among


def on_reference(region: str, known: Sequence[str], read_paths: Callable[[], PathReader]) -> str:
    """`known` are the reference's contigs. Paths are read only for a region that is not on one."""
    if reference_region(region, known):
        return region
    paths = read_paths()
    contig, begin, end = find_range(region, paths.contigs)
    if contig.role == REFERENCE:
        return as_region([Range(contig.name, begin, end)])
    require_covered(region, contig, begin, end)
    ranges = Lift(paths, contig, begin, end).ranges(begin, end)
    return lifted_region(repr(region), ranges, contig.covered(begin, end))


def find_range(region: str, contigs: Contigs) -> tuple[Contig, int, int]:
    def named(name: str) -> list[str]:
        return [contig.name] if (contig := contigs.one(name)) else []

    found = region_among(region, named)
    if not found or not (contig := contigs.exactly(found.contigs[0])):
        raise no_region(region, list(dict.fromkeys(contig.name for contig in contigs.all)))
    return contig, max(found.first - 1, 0), found.last


def require_covered(region: str, contig: Contig, begin: int, end: int) -> None:
    if not contig.covered(begin, end):
        raise InputError(f"{region!r} is outside the graph, which has {contig.extent()}.")


def as_region(ranges: Sequence[Range]) -> Lifted:
    """Of sorted ranges on one contig."""
    return Lifted(ranges[0].contig, [(found.begin + 1, found.end) for found in ranges])


def lifted_region(subject: str, ranges: Sequence[Range], length: int) -> Lifted:
    """From the places at which the reference has something of this length."""
    if not ranges:
        raise InputError(
            f"No path of the reference shares a segment with the path of {subject}; choose that "
            "haplotype with --reference."
        )
    first, last, places = ranges[0], ranges[-1], some(map(str, ranges))
    if last.contig != first.contig or last.begin - first.end > length + FARTHEST:
        raise InputError(
            f"The reference has {subject} at {len(ranges):,} places that lie far apart ({places}); "
            "give one as --region."
        )
    log.info("The reference has %s at %s.", subject, places)
    return as_region(ranges)
