"""Puts a synthetic graph together."""

import numpy as np

from ultralca.arrays import Int32
from ultralca.arrays.texts import Texts, join
from ultralca.graph.pangenome import LinkText, Pangenome, SegmentText
from ultralca.synthetic.design import Design
from ultralca.synthetic.dice import Dice
from ultralca.synthetic.haplotypes import REFERENCE, draw_paths
from ultralca.synthetic.links import all_links, draw_crossings
from ultralca.synthetic.sequences import draw_sequences
from ultralca.synthetic.sites import draw_layout


def synthesise(design: Design) -> tuple[Pangenome, Int32]:
    """A graph, and the two frontier sides of each of its ultrabubbles."""
    dice = Dice(design.seed)
    layout = draw_layout(design, dice)
    crossings = draw_crossings(layout, design.density, dice)
    links = all_links(layout, crossings)
    sequences = draw_sequences(layout, dice)
    lengths = sequences.sizes
    graph = Pangenome(
        names=Texts.decimal(np.arange(1, layout.segments + 1)),
        lengths=lengths,
        links=links,
        paths=draw_paths(layout, crossings, lengths, design.haplotypes, dice),
        header=["H\tVN:Z:1.1" + (f"\tRS:Z:{REFERENCE}" if design.haplotypes else "")],
        blunt=True,
        ranked=False,
        segment_text=lambda: SegmentText(sequences, Texts.blank(len(sequences))),
        link_text=lambda: LinkText(join([Texts.blank(len(links)), "0M"]), Texts.blank(len(links))),
        other_lines=lambda: Texts.blank(0),
    )
    return graph, layout.ultrabubbles()
