"""The places that a base, a range or a BED file's features have on other haplotypes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ultralca.dataset.resolver import find_contig, members_at, outside, resolve, tell
from ultralca.dataset.stored import StoredDataset, StoredMember, open_stored
from ultralca.errors import InputError
from ultralca.formats.gene_files.bed import BedFeature, bed_feature, has_further_positions, moved
from ultralca.formats.gene_files.lines import Lines, naming_the_file
from ultralca.formats.output import Destination, open_output
from ultralca.formats.source import open_source
from ultralca.formats.suffixes import check_suffix
from ultralca.phrases import listed
from ultralca.progress import log, stage
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed.stored_paths import StoredPaths, TaggedPaths
from ultralca.variation.annotations.gene_matching import (
    joined_contigs,
    match_contigs,
    no_feature_inside,
)
from ultralca.variation.paths.contigs import Contig, Contigs
from ultralca.variation.paths.naming import NO_ROLE
from ultralca.variation.positions.lifting import PathReader, Visits, paths_in, same_base, visits_in
from ultralca.variation.positions.liftover import LiftedRange, lift_over
from ultralca.variation.request import PathLike
from ultralca.variation.selection import Selection

_FROM_ONE = r"[0-9,]*[1-9][0-9,]*"
_POSITION = re.compile(rf".+:({_FROM_ONE})(-{_FROM_ONE})?", re.S)
_OF_BASE = ("contig", "position", "strand")
_OF_RANGE = ("contig", "start", "end", "strand", "share")

Places = dict[str, set[tuple[object, ...]]]
"""By haplotype."""


def locate(connection: Connection, name: str, position: str, on: str | None) -> list[Row]:
    if not (asked := _POSITION.fullmatch(position)):
        raise InputError(
            f"{position!r} is no position; write contig:base or contig:start-end, counting from 1."
        )
    is_range = bool(asked[2])
    # As a region, `chr6:5` alone would read on to the contig's end.
    region = position if is_range else f"{position}-{asked[1]}"
    rows: list[Row] = []
    with open_stored(connection, name) as dataset:
        for member in _members_with(dataset, region):
            own = _locate(connection, member.record, position, on, is_range)
            rows += (dataset.label(member) | row for row in own)
    return rows


def paths_for(
    connection: Connection, record: Row, look_up: Callable[[Contigs], object]
) -> PathReader:
    """The tags of an rGFA are read only if the reference has no path, or `look_up` fails."""
    stored = StoredPaths(connection, record)
    if not record["ranked"]:
        return stored
    if all(contig.paths for contig in stored.contigs.all):
        with suppress(InputError):
            look_up(stored.contigs)
            return stored
    return TaggedPaths(connection, record, stored)


def _members_with(dataset: StoredDataset, region: str) -> Sequence[StoredMember]:
    try:
        found = members_at(dataset, region)
    except InputError:
        members = dataset.every_member()
        bases = {m: _tagged_bases(dataset.connection, m.record, region) for m in members}
        named = [member for member in members if bases[member] is not None]
        if not named:
            raise
        return [member for member in named if bases[member]] or named[:1]  # which says what it has
    tell(found.notes)
    return found.members


def _tagged_bases(connection: Connection, record: Row, region: str) -> int | None:
    """Returns how much of a region an rGFA's tags tell of, or None if they lack its contig."""
    if not record["ranked"] or "regions" in record:
        return None
    with suppress(InputError):
        contigs = TaggedPaths(connection, record, StoredPaths(connection, record)).contigs
        contig, found = find_contig(region, contigs)
        return contig.covered(*found.ranges[0][1:])
    return None


def _locate(
    connection: Connection, record: Row, position: str, on: str | None, is_range: bool
) -> list[Row]:
    def wanted_of(contigs: Contigs) -> list[Contig]:
        find_contig(position, contigs)
        if on is not None:
            return contigs.of_haplotype(on)
        return [contig for contig in contigs.all if contig.role != NO_ROLE]

    paths = paths_for(connection, record, wanted_of)
    wanted = wanted_of(paths.contigs)
    numbers = [path.number for contig in wanted for path in contig.paths]
    contig, region = find_contig(position, paths.contigs)
    _, begin, end = region.ranges[0]
    end = end if is_range else begin + 1
    own = _steps_at(paths, position, contig, begin, end)
    if is_range:
        places = _of_range(paths, contig, begin, end, numbers)
    else:
        places = _of_base(paths, own, begin, numbers)
    middle = int(own.segments[len(own.steps) // 2 if is_range else 0])
    holders = connection.read("locus/absent_in", graph=record["name"], ordinal=middle)
    sites = {record["haplotypes"][row["haplotype"]]: row["site"] for row in holders}
    columns = _OF_RANGE if is_range else _OF_BASE
    rows: list[tuple[object, ...]] = []
    # Tags tell of only a few of an assembly's bases, so their silence says nothing.
    with_paths = {contig.haplotype for contig in wanted if contig.paths}
    asked = with_paths if on is not None else with_paths & set(record["haplotypes"])
    for haplotype in sorted(asked | places.keys()):
        rows += ((haplotype, *place, None) for place in sorted(places[haplotype]))
        if not places[haplotype]:
            rows.append((haplotype, *[None] * len(columns), sites.get(haplotype)))
    return [dict(zip(("haplotype", *columns, "absent_in"), row, strict=True)) for row in rows]


def _of_base(paths: PathReader, own: Visits, base: int, numbers: list[int]) -> Places:
    others = paths.visiting(np.unique(own.segments), numbers)
    columns = (column.tolist() for column in same_base(own, base, others))
    places: Places = defaultdict(set)
    for number, at, forward in zip(*columns, strict=True):
        path = paths.contigs.paths[number]
        places[path.haplotype].add((path.full_contig, at + 1, "+" if forward else "-"))
    return places


def _of_range(
    paths: PathReader, contig: Contig, begin: int, end: int, numbers: list[int]
) -> Places:
    places: Places = defaultdict(set)
    for found in lift_over(paths, contig, begin, end, numbers):
        share = 10_000 * found.shared // (end - begin) / 10_000
        strand = "+" if found.forward else "-"
        place = found.path.full_contig, found.begin + 1, found.end, strand, share
        places[found.path.haplotype].add(place)
    return places


def _steps_at(paths: PathReader, position: str, contig: Contig, begin: int, end: int) -> Visits:
    """Several for one base, where links overlap."""
    if not contig.covered(begin, end):
        raise outside(position, [path.range for path in contig.paths])
    own = visits_in(paths, contig, begin, end)
    if not len(own.steps):
        raise InputError(f"{position!r} lies in a gap that its path jumps over.")
    if are_ambiguous(contig, begin, end):
        raise InputError(
            f"Several paths of {contig.name} have {position!r}; give their starts with --path-map."
        )
    return own


def are_ambiguous(contig: Contig, begin: int, end: int) -> bool:
    """Returns whether two paths claim one of these bases."""
    paths = paths_in(contig, begin, end)
    ranges = sorted((max(p.start, begin), min(p.start + p.length, end)) for p in paths)
    return any(later[0] < earlier[1] for earlier, later in pairwise(ranges))


def lift(
    connection: Connection,
    name: str,
    bed: PathLike,
    output: Destination,
    to: str,
    on: str | None,
    min_share: float,
) -> list[str]:
    """Returns the names of the features that it left out."""
    if not 0 <= min_share <= 1:
        raise InputError(f"The least share must be from 0 to 1, not {min_share}.")
    check_suffix(output, "bed")
    source = open_source(bed)
    with naming_the_file(source):
        lines = list(Lines(source))
        features = [bed_feature(line) for line in lines]
    if not features:
        raise InputError(f"{source.name} has no features; give a BED file.")
    names = list(dict.fromkeys(feature.contig for feature in features))
    places: dict[int, list[LiftedRange]] = defaultdict(list)
    with open_output(output) as file, open_stored(connection, name) as dataset:
        everything = resolve(dataset, Selection())
        tell(everything.notes)
        readers = [_paths(connection, m.record, names, to, on) for m in everything.members]
        contigs = joined_contigs([paths.contigs for paths in readers])
        targets = {contig.haplotype for contig in contigs.of_haplotype(to)}
        if on is not None:
            contigs.of_haplotype(on)
        matched = match_contigs(contigs, on, names)
        inside = [f for f in features if f.contig in matched and _is_on(matched[f.contig], f)]
        if not inside:
            theirs = [f"{f.contig}:{f.begin + 1}-{f.end}" for f in features[:2]]
            raise no_feature_inside("feature", source.name, contigs, on, theirs)
        for paths in readers:
            for row, found in _lifted_features(paths, features, matched, targets, min_share):
                places[row].append(found)
        for row, line in enumerate(lines):
            for path, begin, end, forward, *_ in places[row]:
                file.write(moved(line, path.full_contig, begin, end, forward).encode())
    if any(map(has_further_positions, lines)):
        log.warning("Only six columns are kept, as the later ones hold the old positions.")
    if repeated := [f.name for row, f in enumerate(features) if len(places[row]) > 1]:
        log.info("These have several places on %s, and a line for each: %s.", to, listed(repeated))
    lost = [feature.name for row, feature in enumerate(features) if not places[row]]
    if lost:
        log.warning(
            "Left out %s of %s features (%s): %s outside the graph, and %s of which %s has too "
            "little; --min-share says how much it takes.",
            f"{len(lost):,}",
            f"{len(features):,}",
            listed(lost),
            f"{len(features) - len(inside):,}",
            f"{len(lost) - len(features) + len(inside):,}",
            to,
        )
    return lost


def _paths(
    connection: Connection, record: Row, names: list[str], to: str, on: str | None
) -> PathReader:
    def look_up(contigs: Contigs) -> None:
        contigs.of_haplotype(to)
        if len(match_contigs(contigs, on, names)) < len(names):
            raise InputError("No path is on some of the file's contigs.")

    return paths_for(connection, record, look_up)


def _bases(feature: BedFeature) -> tuple[int, int]:
    """One of no length goes with the base before it."""
    if feature.begin < feature.end:
        return feature.begin, feature.end
    return max(feature.begin - 1, 0), max(feature.begin, 1)


def _is_on(contig: Contig, feature: BedFeature) -> bool:
    return contig.covered(*_bases(feature)) > 0


def _lifted_features(
    paths: PathReader,
    features: list[BedFeature],
    matched: dict[str, Contig],
    targets: set[str],
    min_share: float,
) -> Iterator[tuple[int, LiftedRange]]:
    """Yields each feature's row with its places in one graph."""
    numbers = [path.number for path in paths.contigs.paths.values() if path.haplotype in targets]
    own = {name: paths.contigs.exactly(contig.name) for name, contig in matched.items()}
    rows = [row for row, feature in enumerate(features) if own.get(feature.contig)]
    with stage("Lifting", len(rows)) as advance:
        # Along each contig, so that its steps are read once.
        for row in sorted(rows, key=lambda row: features[row][:2]):
            feature = features[row]
            contig = own[feature.contig]
            assert contig is not None
            begin, end = _bases(feature)
            if are_ambiguous(contig, begin, end):
                raise InputError(
                    f"Several paths of {contig.name} have {feature.name!r}; give their starts with "
                    "--path-map."
                )
            for found in lift_over(paths, contig, begin, end, numbers):
                if found.shared + found.substituted >= min_share * (end - begin):
                    yield row, found if feature.begin < feature.end else _point(found, feature)
            advance(1)


def _point(found: LiftedRange, feature: BedFeature) -> LiftedRange:
    is_after = (feature.begin > 0) == found.forward
    place = found.end if is_after else found.begin
    return found._replace(begin=place, end=place)
