"""Makes one graph from another. docs/method.md says what each conversion keeps."""

from ultralca.conversions.root_and_sink import add_ends, add_root, add_sink
from ultralca.conversions.strands import forward
from ultralca.conversions.subgraphs import component, drop_inversions, subgraph

__all__ = [
    "add_ends",
    "add_root",
    "add_sink",
    "component",
    "drop_inversions",
    "forward",
    "subgraph",
]
