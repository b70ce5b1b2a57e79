"""The graphs of the paper's Tables 2 and 3, with the counts that it prints for them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ultralca.arrays import Int32
from ultralca.dataset.analysing import read
from ultralca.graph.pangenome import Pangenome
from ultralca.synthetic import Design, synthesise
from ultralca.variation.request import BRUTE_FORCE, CACTUS, PathLike

PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "graphs"
ENDS = 2  # the tips that every synthetic graph has

_LPA120 = {"segments": 120, "links": 169, "tips": 2, "ultrabubbles": 56}
_C4 = {"segments": 1748, "links": 2366, "tips": 2, "ultrabubbles": 582}
_LPA = {"segments": 3751, "links": 5195, "tips": 2, "ultrabubbles": 1305}

# Segments, tips and cycles. Table 3 gives no cycles.
_SYNTHETIC_OF_TABLE_2 = {
    "SYNAL1": (236, 6, 4),
    "SYNAL2": (439, 6, 10),
    "SYNAL3": (598, 6, 12),
    "SYNAL4": (1107, 5, 13),
}
_SYNTHETIC_OF_TABLE_3 = {
    "Synth1": (8091, 200, 0),
    "Synth2": (173_879, 152, 0),
    "Synth3": (27_886, 7, 0),
    "Synth4": (37_105, 7, 0),
    "Synth5": (834_549, 157, 0),
    "Synth6": (211_938, 3, 0),
    "chr19": (2_858_719, 458, 0),
    "chr6": (4_906_290, 606, 0),
}


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    graph: Pangenome
    snarls: PathLike
    expected: dict[str, int]  # by the column names of `ultralca stats`
    truth: Int32 | None = None  # the ultrabubbles of a synthetic graph


def table_2() -> Iterator[Case]:
    yield from _public("lpa120", BRUTE_FORCE, **_LPA120, cycles=0, snarls=82, rejected=26)
    yield from _public("chr6.C4", BRUTE_FORCE, **_C4, cycles=2, snarls=830, rejected=248)
    for name, size in _SYNTHETIC_OF_TABLE_2.items():
        yield synthetic(f"like {name}", BRUTE_FORCE, *size)


def table_3(most_segments: int) -> Iterator[Case]:
    """The paper kept only vg's acyclic snarls, so its snarl counts hold only for vg's own file."""
    yield from _public("lpa120", PUBLIC / "lpa120.vg-snarls.json", **_LPA120, snarls=56, rejected=0)
    for name, counts in (("lpa120", _LPA120), ("chr6.C4", _C4), ("LPA", _LPA)):
        yield from _public(name, CACTUS, **counts)
    for name, size in _SYNTHETIC_OF_TABLE_3.items():
        if size[0] <= most_segments:
            yield synthetic(f"like {name}", CACTUS, *size)


def synthetic(name: str, source: PathLike, segments: int, tips: int, cycles: int) -> Case:
    design = Design(
        segments=segments,
        alleles=3,
        nesting=2,
        density=0.0,
        cycles=cycles,
        tips=tips - ENDS,
        inversions=0,
        haplotypes=0,
        seed=0,
    )
    graph, truth = synthesise(design)
    return Case(name, graph, source, {"segments": segments, "tips": tips, "cycles": cycles}, truth)


def _public(name: str, source: PathLike, **expected: int) -> Iterator[Case]:
    if PUBLIC.is_dir():
        label = f"{name}, vg's snarls" if isinstance(source, Path) else name
        yield Case(label, read(PUBLIC / f"{name}.gfa.gz"), source, expected)
