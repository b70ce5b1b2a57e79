"""The demo graph with its genes and samples, for a first look."""

from pathlib import Path

from ultralca.api.database import Database

DEMO = "demo"

_PACKAGE = Path(__file__).resolve().parents[2]
# Inside the package in a wheel, and beside it in a checkout.
_EXAMPLES = (_PACKAGE if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent) / "examples"


def store_demo(database: Database) -> None:
    """A graph that has the name already is left as it is."""
    if all(graph.name != DEMO for graph in database.graphs()):
        database.run(_EXAMPLES / "demo.gfa", name=DEMO)
        genes, samples = _EXAMPLES / "demo.gff3", _EXAMPLES / "demo-samples.tsv"
        database.annotate(DEMO, genes=genes, samples=samples)
