"""Alleles and whole paths as FASTA."""

from typing import BinaryIO

import numpy as np

from ultralca.arrays import Integers, by_weight, evenly
from ultralca.arrays.texts import Texts, join
from ultralca.errors import InputError
from ultralca.graph.junctions import follow, link_overlaps
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.spelling import snarl_ids, step_sequences
from ultralca.progress import log, stage
from ultralca.variation.analysis import Analysis
from ultralca.variation.path_names import parse_path_name
from ultralca.variation.sites import spell_alleles, spelling_costs

BATCH_BYTES = 1 << 23
_LINE = 80


def sequences_of(graph: Pangenome, purpose: str, *, overlaps_allowed: bool = False) -> Texts:
    """The segments' sequences, if they are enough to spell walks with."""
    if not graph.blunt and not overlaps_allowed:
        raise InputError(
            f"This graph's links overlap, so its alleles cannot be written as {purpose}; remove "
            "the overlaps first (GetBlunted does), or use --format bed."
        )
    sequences = graph.segment_text().sequences
    known = sequences.sizes > 0
    known[known] = sequences.data[sequences.begin[known]] != ord("*")
    if not known.all():
        name = graph.names[int(known.argmin())]
        raise InputError(
            f"Segment {name!r} has no sequence, which {purpose} needs; use --format bed."
        )
    return sequences


def write_alleles(analysis: Analysis, rows: Integers, out: BinaryIO) -> None:
    """The bases between the boundary segments, read from the bubble's start to its end."""
    sequences, snarls = sequences_of(analysis.graph, "FASTA"), analysis.search.snarls
    if not len(analysis.alleles.keys):
        log.warning("No path crosses an ultrabubble, so there are no alleles to write.")
    with stage("Writing", len(rows)) as advance:
        for batch in by_weight(spelling_costs(analysis, rows) + 1, BATCH_BYTES):
            spelled = spell_alleles(
                analysis, sequences, rows[batch], np.zeros_like(rows[batch], bool)
            )
            bubbles = rows[batch][spelled.bubbles]
            ids = snarl_ids(analysis.graph.names, snarls.start[bubbles], snarls.end[bubbles])
            number = Texts.decimal(analysis.alleles.numbers[spelled.keys])
            carriers = Texts.decimal(analysis.alleles.carriers[spelled.keys])
            head = join([">bubble", ids, "_", number, " haplotypes=", carriers])
            out.write(join([head, "\n", spelled.sequences, "\n"]).data.data)
            advance(batch.stop - batch.start)


def write_paths(graph: Pangenome, out: BinaryIO) -> None:
    paths, sequences = graph.paths, sequences_of(graph, "FASTA", overlaps_allowed=True)
    overlap = follow(graph.adjacency, link_overlaps(graph), paths).overlap
    with stage("Writing", len(paths.steps)) as advance:
        for path, record in enumerate(paths.records):
            out.write(f">{parse_path_name(record).name}\n".encode())
            steps, rest = paths.steps_of(path), b""
            for batch in evenly(len(steps), 1 << 16):
                spelled = step_sequences(sequences, steps[batch])
                if len(overlap):
                    begin = spelled.begin + overlap[paths.offsets[path] :][batch]
                    spelled = join(
                        [Texts(spelled.data, np.minimum(begin, spelled.end), spelled.end)]
                    )
                rest = _write_full_lines(rest + spelled.data.tobytes(), out)
                advance(len(spelled))
            out.write(rest + b"\n" if rest else b"")


def _write_full_lines(bases: bytes, out: BinaryIO) -> bytes:
    edges = np.arange(len(bases) // _LINE + 1) * _LINE
    out.write(join([Texts.packed(np.frombuffer(bases, np.uint8), edges), "\n"]).data.data)
    return bases[edges[-1] :]
