"""Cuts one snarl out of its graph."""

import numpy as np

from ultralca.arrays import NONE
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.conversions import subgraph
from ultralca.errors import InputError
from ultralca.formats.bandage import write_colours
from ultralca.formats.gfa.writer import write_gfa
from ultralca.formats.output import Destination, open_output
from ultralca.graph.ids import id_spellings, no_such_snarl
from ultralca.graph.neighbourhood import roles_around
from ultralca.graph.spelling import snarl_ids
from ultralca.variation.analysis import Analysis


def write_bubble(
    analysis: Analysis,
    snarl_id: str,
    context: int,
    output: Destination,
    colours: Destination | None,
) -> None:
    if context < 0:
        raise InputError(f"The context must be 0 links or more, not {context}.")
    graph, snarls = analysis.graph, analysis.search.snarls
    ids = snarl_ids(graph.names, snarls.start, snarls.end)
    row = int(NameIndex(ids).find(Texts.of(id_spellings(snarl_id))).max())
    if row == NONE or not snarls.genuine[row]:
        raise no_such_snarl(snarl_id)
    roles = roles_around(graph.adjacency, int(snarls.start[row]), int(snarls.end[row]), context)
    segments = np.flatnonzero(roles)
    with open_output(output) as out:
        write_gfa(subgraph(graph, segments), out)
        if colours is not None:
            with open_output(colours) as table:
                write_colours(graph.names.take(segments), roles[segments], table)
