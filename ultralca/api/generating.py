"""Writes synthetic graphs, and the ultrabubbles that were built into them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ultralca.arrays import Int32, Integers
from ultralca.arrays.table import Table
from ultralca.arrays.texts import Texts, join
from ultralca.errors import InputError
from ultralca.formats.gfa.writer import write_gfa
from ultralca.formats.output import Destination, open_output
from ultralca.formats.suffixes import check_suffix
from ultralca.formats.tables import write_pairs
from ultralca.graph.spelling import side_pieces
from ultralca.progress import stage
from ultralca.synthetic import Design, synthesise


def generate(
    output: Destination,
    *,
    segments: int = 1000,
    alleles: int = 3,
    nesting: int = 1,
    density: float = 0.0,
    cycles: int = 0,
    tips: int = 0,
    inversions: int = 0,
    haplotypes: int = 9,
    seed: int = 0,
    truth: Destination | None = None,
) -> None:
    """Write a synthetic graph as GFA, and its ultrabubbles to `truth` as pairs.

    docs/generate.md explains the options. The same ones always give the same bytes.
    """
    design = Design(
        segments=segments,
        alleles=alleles,
        nesting=nesting,
        density=density,
        cycles=cycles,
        tips=tips,
        inversions=inversions,
        haplotypes=haplotypes,
        seed=seed,
    )
    check_suffix(output, "gfa")
    check_suffix(truth, "pairs")
    if truth is not None and _place(truth) == _place(output):
        raise InputError("The graph and --truth would go to the same place; give each its own.")
    with stage("Generating"):
        graph, ultrabubbles = synthesise(design)
    with open_output(output) as out:
        write_gfa(graph, out)
        if truth is not None:
            with open_output(truth) as pairs:
                _write_truth(graph.names, ultrabubbles, pairs)


def _place(destination: Destination) -> Path | BinaryIO:
    if isinstance(destination, str | os.PathLike):
        return Path(destination).resolve()
    return destination


def _write_truth(names: Texts, ultrabubbles: Int32, out: BinaryIO) -> None:
    def read(rows: Integers, columns: Sequence[str]) -> Table:
        sides = (join(side_pieces(names, column)) for column in ultrabubbles[rows].T)
        return dict(zip(columns, sides, strict=True))

    write_pairs(read, np.arange(len(ultrabubbles)), out)
