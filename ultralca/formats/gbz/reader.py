"""Reads a GBZ as the graph that its GFA would give."""

import numpy as np

from ultralca import progress
from ultralca.arrays import Int64
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.formats.gbz.damage import reading, require
from ultralca.formats.gbz.layout import Gbz, open_gbz
from ultralca.formats.gbz.links import read_links
from ultralca.formats.gbz.paths import GbzPaths
from ultralca.formats.gbz.records import used_nodes
from ultralca.formats.gbz.segments import Nodes, join_nodes
from ultralca.formats.source import Source
from ultralca.graph.pangenome import MAX_SEGMENTS, LinkText, Pangenome, SegmentText

WRONG_NODE_COUNT = "the number of nodes is wrong"


def read_gbz(source: Source) -> Pangenome:
    return read_whole(open_gbz(source))


def read_whole(gbz: Gbz) -> Pangenome:
    with reading(gbz.name):
        nodes = np.concatenate([np.zeros(0, np.int64), *used_nodes(gbz.gbwt)])
        require(len(nodes) == gbz.used_nodes, WRONG_NODE_COUNT)
    return read_part(gbz, nodes, np.arange(gbz.gbwt.paths))


def read_part(gbz: Gbz, nodes: Int64, paths: Int64) -> Pangenome:
    """Whole components: their nodes and their paths, both ascending."""
    if len(nodes) > MAX_SEGMENTS:
        raise InputError(f"{gbz.name} has more than {MAX_SEGMENTS:,} nodes, the limit.")
    with reading(gbz.name), progress.stage("Reading GBZ"):
        segments = join_nodes(Nodes(gbz, nodes))
        lengths, links = segments.lengths(), read_links(segments)

    def segment_text() -> SegmentText:
        with reading(gbz.name):
            return SegmentText(segments.sequences(), Texts.blank(len(lengths)))

    def link_text() -> LinkText:
        begin = np.zeros(len(links), np.int64)
        overlaps = Texts(np.frombuffer(b"0M", np.uint8), begin, begin + 2)
        return LinkText(overlaps, Texts.blank(len(links)))

    return Pangenome(
        segments.names,
        lengths,
        links,
        GbzPaths(segments, lengths, paths),
        header=[gbz.gbwt.header],
        blunt=True,
        ranked=False,
        segment_text=segment_text,
        link_text=link_text,
        other_lines=lambda: Texts.blank(0),
    )
