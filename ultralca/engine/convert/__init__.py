"""Makes one graph from another. docs/convert.md says what each conversion keeps."""

from ultralca.engine.convert.ends import add_ends, add_root, add_sink
from ultralca.engine.convert.parts import component, drop_inversions, subgraph
from ultralca.engine.convert.strands import forward

__all__ = [
    "add_ends",
    "add_root",
    "add_sink",
    "component",
    "drop_inversions",
    "forward",
    "subgraph",
]
