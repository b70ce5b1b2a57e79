import pickle

import pytest

from tests.formats.gbz.graphs import draft_of, essence, from_bytes, random_walks
from tests.formats.model import piped
from ultralca.formats.gbz import components, records, vectors
from ultralca.formats.gbz.components import list_components, read_components
from ultralca.formats.gbz.layout import open_gbz


def plain_components(walks):
    groups = []
    for walk in filter(None, walks):
        touched = {abs(step) for step in walk}
        joined = touched.union(*(group for group in groups if group & touched))
        groups = [group for group in groups if not group & touched] + [joined]
    return [{str(number) for number in group} for group in sorted(groups, key=min)]


@pytest.mark.parametrize("seed", range(16))
def test_components_part_the_graph(seed, monkeypatch):
    for module in (vectors, records, components):
        monkeypatch.setattr(module, "CHUNK", 8)
    walks = random_walks(seed)
    data = draft_of(walks, chop=seed % 2 * 3).encoded(seed % 3 + 1)
    segments, links, paths = whole = essence(from_bytes(data))
    found = pickle.loads(pickle.dumps(list_components(open_gbz(piped(data)))))
    gbz = open_gbz(piped(data))
    for component, names in zip(found, plain_components(walks), strict=True):
        is_first = component is found[0]
        assert essence(read_components(gbz, [component])) == (
            [segment for segment in segments if segment[0][0] in names],
            {link for link in links if min(link)[0] in names},
            [path for path in paths if (path[2][0][0] in names if path[2] else is_first)],
        )
    assert sum(component.nodes for component in found) == gbz.used_nodes
    assert essence(read_components(gbz, found[::-1])) == whole
