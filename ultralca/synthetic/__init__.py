"""Seeded graphs whose ultrabubbles are known from their construction, with no search."""

from ultralca.synthetic.design import Design
from ultralca.synthetic.graph import synthesise

__all__ = ["Design", "synthesise"]
