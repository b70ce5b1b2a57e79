"""Seeded graphs whose ultrabubbles are known from their construction, with no search."""

from ultralca.engine.synthetic.design import Design
from ultralca.engine.synthetic.graph import synthesise

__all__ = ["Design", "synthesise"]
