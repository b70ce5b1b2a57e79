"""Alleles, whole paths and the reference as FASTA."""

from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

import numpy as np

from ultralca.arrays import Int64, Integers, evenly, runs
from ultralca.arrays.table import Lists, ReadRows, as_texts
from ultralca.arrays.texts import Texts, join
from ultralca.errors import InputError
from ultralca.formats.vcf.header import contig_name
from ultralca.graph.junctions import Junctions, Route
from ultralca.graph.pangenome import Paths
from ultralca.graph.sequences import plain_bases, step_sequences
from ultralca.progress import log, stage
from ultralca.variation.paths.path_names import parse_path_name
from ultralca.variation.paths.reference import Reference
from ultralca.variation.positions.lifting import Visits
from ultralca.variation.positions.liftover import LiftedRange
from ultralca.variation.tables.fasta_batches import AlleleSequences

ALLELE_COLUMNS = ("id", "number", "allele_counts", "on_reference")

_LINE = 80
_STEPS_AT_ONCE = 1 << 16
_GAP_AT_ONCE = 1 << 20


def write_alleles(read: ReadRows, rows: Integers, alleles: AlleleSequences, out: BinaryIO) -> int:
    """Returns the bases between the boundary segments, read from the snarl's start to its end.

    Gives how many alleles it wrote.
    """
    written, numbers = 0, read(rows, ["number"])["number"].values  # type: ignore[union-attr]
    with stage("Writing", len(rows)) as advance:
        for batch in alleles.batches(numbers):
            table = read(rows[batch], ALLELE_COLUMNS)
            bases, offsets, incomplete = alleles.take(numbers[batch])
            snarl = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
            number = np.arange(len(snarl)) - offsets[snarl]
            head: list[Texts | str] = [
                ">bubble",
                as_texts(table["id"]).take(snarl),
                "_",
                Texts.decimal(number),
            ]
            kept = np.ones(len(snarl), np.bool_)
            if alleles.only_walks:
                head.append(Texts.of(["", " walks=some"]).take(incomplete[snarl].astype(np.int8)))
            else:
                counts = _counts(table["allele_counts"], offsets)
                head += [" haplotypes=", Texts.decimal(counts)]
                kept = (counts > 0) | ((number == 0) & table["on_reference"].values[snarl])  # type: ignore[union-attr]
            out.write(join([join([*head, "\n", bases, "\n"]).take(kept)]).data.data)
            written += int(kept.sum())
            advance(batch.stop - batch.start)
    return written


def write_paths(junctions: Junctions, paths: Paths, out: BinaryIO) -> None:
    sequences = junctions.graph.segment_text().sequences
    names = list(map(parse_path_name, paths.records))
    with stage("Writing", int(paths.offsets[-1])) as advance:
        for rows in paths.batches():
            route = junctions.follow(paths, rows)
            for path, row in enumerate(rows):
                _write_record(
                    names[row].name, (t.data.tobytes() for t in _bases(sequences, route, path)), out
                )
            advance(len(route.steps))
    if ranged := next((name.name for name in names if name.start), None):
        log.warning(
            "bcftools and samtools take a range as in %r to count from 1, and GFA files count from "
            "0; with a VCF, use --format reference.",
            ranged,
        )


def write_copy(copy: LiftedRange, visits: Visits, sequences: Texts, out: BinaryIO) -> None:
    """Writes a range of a path from its steps there. A jump over a known distance is so many N."""
    first, spelled = visits.begins.min(), step_sequences(sequences, visits.steps)
    whole = np.full(visits.ends.max() - first, ord("N"), np.uint8)
    whole[runs(visits.begins - first, spelled.sizes)] = spelled.data
    bases = Texts.packed(whole, np.array([copy.begin, copy.end]) - first)
    strand = "+" if copy.forward else "-"
    _write_record(
        f"{copy.path.full_contig}:{copy.begin + 1}-{copy.end} strand={strand}",
        [step_sequences(bases, np.array([int(not copy.forward)])).data.tobytes()],
        out,
    )


def write_reference(
    reference: Reference, sequences: Texts, chroms: Sequence[str], out: BinaryIO
) -> None:
    """Each contig from its position 1, with N where the graph has nothing."""
    paths: list[list[int]] = [[] for _ in chroms]
    for path in np.argsort(reference.begin, kind="stable").tolist():
        paths[reference.contig_numbers[path]].append(path)
    ends = reference.begin + reference.sizes
    for own in paths:
        if (reference.begin[own[1:]] < np.maximum.accumulate(ends[own[:-1]])).any():
            raise InputError(
                f"The reference's paths overlap on {reference.names[own[0]].sequence!r}, so it "
                "has no one sequence; choose one with --reference, or give their starts with "
                "--path-map."
            )

    def bases(own: list[int]) -> Iterator[bytes]:
        for path, reached in zip(own, [0, *ends[own].tolist()], strict=False):
            yield from (gap.data.tobytes() for gap in _gap(int(reference.begin[path]) - reached))
            yield from (
                plain_bases(t).data.tobytes() for t in _bases(sequences, reference.route, path)
            )

    with stage("Writing", len(chroms)) as advance:
        for chrom, own in zip(chroms, paths, strict=True):
            _write_record(contig_name(chrom), bases(own), out)
            advance(1)


def _counts(column: object, offsets: Int64) -> Int64:
    assert isinstance(column, Lists)
    counts, found = column.flatten()
    if not np.array_equal(found, offsets):
        raise InputError("The stored snarls have been edited; classify the graph again.")
    return np.asarray(counts, np.int64)


def _gap(size: int) -> Iterator[Texts]:
    return (
        join([Texts.of(["N" * (part.stop - part.start)])]) for part in evenly(size, _GAP_AT_ONCE)
    )


def _bases(sequences: Texts, route: Route, path: int) -> Iterator[Texts]:
    """Packed pieces of a path's sequence. A jump over a known distance is so many N."""
    first, last = route.offsets[path : path + 2].tolist()
    gaps = first + np.flatnonzero(route.shared[first:last] < 0)
    cuts = np.union1d(np.arange(first, last, _STEPS_AT_ONCE), gaps).tolist()
    for begin, end in zip(cuts, [*cuts[1:], last], strict=False):
        spelled = step_sequences(sequences, route.steps[begin:end])
        if len(route.shared):
            yield from _gap(max(-int(route.shared[begin]), 0))
            skipped = spelled.begin + route.shared[begin:end].clip(0)
            spelled = join([Texts(spelled.data, np.minimum(skipped, spelled.end), spelled.end)])
        yield spelled


def _write_record(name: str, pieces: Iterable[bytes], out: BinaryIO) -> None:
    out.write(f">{name}\n".encode())
    rest = b""
    for piece in pieces:
        bases = rest + piece
        edges = np.arange(len(bases) // _LINE + 1) * _LINE
        out.write(join([Texts.packed(np.frombuffer(bases, np.uint8), edges), "\n"]).data.data)
        rest = bases[edges[-1] :]
    out.write(rest + b"\n" if rest else b"")
