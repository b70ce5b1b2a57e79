"""Writes a BED file's features with the positions that they have on another haplotype."""

from collections import defaultdict
from collections.abc import Iterator

from ultralca.api.exploring.locating import are_ambiguous, paths_for
from ultralca.dataset.resolver import resolve, tell
from ultralca.dataset.stored import open_stored
from ultralca.errors import InputError
from ultralca.formats.gene_files.bed import BedFeature, bed_feature, has_further_positions, moved
from ultralca.formats.gene_files.lines import Lines, naming_the_file
from ultralca.formats.output import Destination, open_output
from ultralca.formats.source import open_source
from ultralca.formats.suffixes import check_suffix
from ultralca.phrases import listed
from ultralca.progress import log, stage
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.annotations.gene_matching import (
    joined_contigs,
    match_contigs,
    no_feature_inside,
)
from ultralca.variation.paths.contigs import Contig, Contigs
from ultralca.variation.positions.carrying import Carried, carry
from ultralca.variation.positions.lifting import PathReader
from ultralca.variation.request import PathLike
from ultralca.variation.selection import Selection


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
    places: dict[int, list[Carried]] = defaultdict(list)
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
            for row, found in _carried(paths, features, matched, targets, min_share):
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


def _carried(
    paths: PathReader,
    features: list[BedFeature],
    matched: dict[str, Contig],
    targets: set[str],
    min_share: float,
) -> Iterator[tuple[int, Carried]]:
    """Of one graph, with each feature's row."""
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
            for found in carry(paths, contig, begin, end, numbers):
                if found.shared + found.substituted >= min_share * (end - begin):
                    yield row, found if feature.begin < feature.end else _point(found, feature)
            advance(1)


def _point(found: Carried, feature: BedFeature) -> Carried:
    is_after = (feature.begin > 0) == found.forward
    place = found.end if is_after else found.begin
    return found._replace(begin=place, end=place)
