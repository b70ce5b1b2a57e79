import itertools

import pytest

from tests.conftest import open_database
from tests.store.queries.graphs import gfa
from ultralca.store.graph import paths

# On the reference, from 1:
#   1 [1, 10]   2 or 3 [11]   4 [12, 21]   5 [22, 61], which B#1 lacks   6 [62, 71]
#   the repeat 7 (8 or 9) 10, twice: [72, 92] with its SNP at 82, and [93, 113] with it at 103
#   11 [114, 123]   12, which only A#2 has   13 [124, 133]
SEQUENCES = {
    **dict.fromkeys([1, 4, 6, 7, 10, 11, 13], "ACGTTGCAAC"),
    2: "A",
    3: "C",
    5: "GT" * 20,
    8: "G",
    9: "T",
    12: "CA" * 15,
}
PATHS = {
    "ref#0#chr6": "1+,2+,4+,5+,6+,7+,8+,10+,7+,8+,10+,11+,13+",
    "A#1#a1": "1+,3+,4+,5+,6+,7+,8+,10+,7+,9+,10+,11+,13+",
    "A#2#a2": "1+,3+,4+,5+,6+,7+,8+,10+,7+,9+,10+,11+,12+,13+",
    "B#1#b1": "1+,2+,4+,6+,7+,9+,10+,7+,8+,10+,11+,13+",
    "B#2#b2": "13-,11-,10-,8-,7-,10-,9-,7-,6-,5-,4-,3-,1-",
    "C#1#c1": "1+,2+,4+,5+,6+,7+,8+,10+,7+,8+,10+,7+,8+,10+,11+,13+",
    "C#2#c2": "1+,2+,4+",
}
GENES = (
    "chr6\t4\t30\tFIRST\t0\t+\t4\t30\t0\t2\t8,3\t0,14\n"  # exons [5, 12] and [19, 21]
    "chr6\t24\t60\tLOST\nchr6\t71\t92\tTWIN\nchr6\t120\t200\tEDGE\n"
    "chr6\t500\t600\tBEYOND\nchr7\t0\t10\tELSEWHERE\n"
)
TABLE = "sample\tplace\nA\tnorth\nB\tsouth\nC\t\nZ\tnorth\n"

_numbers = itertools.count()


@pytest.fixture(scope="session")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("annotations")

    def write(content, suffix=".txt"):
        path = folder / f"{next(_numbers)}{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def small_gfa(file):
    return file(gfa(SEQUENCES, PATHS), ".gfa")


@pytest.fixture(scope="session")
def pinned(pinned_server):
    with open_database(pinned_server) as database:
        yield database


@pytest.fixture(scope="session")
def store(small_gfa, file):
    """Stores the small graph anew, with paths in several stretches, and annotates it."""

    def run(database):
        name = f"annotated {next(_numbers)}"
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(paths, "BLOCK_STEPS", 4)
            database.run(small_gfa, name=name)
        database.annotate(name, genes=file(GENES), samples=file(TABLE))
        return name

    return run


@pytest.fixture(scope="session")
def small(database, store):
    """Not to be changed."""
    return store(database)


def ask(database, name, query, columns, /, **parameters):
    records = database.query(query, {"graph": name, **parameters}).records()
    return [tuple(record[column] for column in columns.split()) for record in records]
