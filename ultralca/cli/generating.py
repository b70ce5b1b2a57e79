"""The command that makes synthetic graphs."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ultralca
from ultralca.cli.options import Output, destination


def _number(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="N", help=help)


def generate(
    segments: Annotated[int, _number("--segments", "The exact size.")] = 1000,
    alleles: Annotated[int, _number("--alleles", "Of the widest bubble; most have 2.")] = 3,
    nesting: Annotated[int, _number("--nesting", "The depth of the deepest bubble.")] = 1,
    density: Annotated[
        float,
        typer.Option("--density", metavar="P", help="The chance of a link between two alleles."),
    ] = 0.0,
    cycles: Annotated[int, _number("--cycles", "Tandem repeats.")] = 0,
    tips: Annotated[int, _number("--tips", "Dead ends, besides the graph's two ends.")] = 0,
    inversions: Annotated[int, _number("--inversions", "Segments read on both strands.")] = 0,
    haplotypes: Annotated[
        int, _number("--haplotypes", "W lines: the reference, then two a sample.")
    ] = 9,
    seed: Annotated[int, _number("--seed", "The same seed gives the same bytes.")] = 0,
    output: Output = None,
    truth: Annotated[
        Path | None,
        typer.Option("--truth", metavar="FILE", help="Write the ultrabubbles built in, as pairs."),
    ] = None,
) -> None:
    """Write a synthetic graph whose ultrabubbles are known."""
    ultralca.generate(
        destination(output),
        segments=segments,
        alleles=alleles,
        nesting=nesting,
        density=density,
        cycles=cycles,
        tips=tips,
        inversions=inversions,
        haplotypes=haplotypes,
        seed=seed,
        truth=None if truth is None else destination(truth),
    )
