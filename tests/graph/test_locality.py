from itertools import pairwise

import numpy as np

from ultralca.graph.adjacency import build_adjacency
from ultralca.store.ingest import compact_order

LINE = np.arange(5000)


def order_of(pairs):
    links = (2 * np.array(pairs) + [1, 0]).astype(np.int32)
    return compact_order(build_adjacency(len(LINE), links), links)


def test_a_shuffled_line_is_laid_out_along_itself():
    line = np.random.default_rng(1).permutation(LINE)
    place = np.argsort(order_of(np.column_stack((line[:-1], line[1:]))))
    assert np.abs(np.diff(place[line])).max() <= 2


def test_the_files_order_stays_where_a_flood_would_scatter_it():
    shortcuts = [(0, far) for far in LINE[100::100]]
    assert (order_of([*pairwise(LINE), *shortcuts]) == LINE).all()
