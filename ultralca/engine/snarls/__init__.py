"""Where snarls come from: the cactus decomposition, the definition, or the user."""

from ultralca.engine.snarls.model import Nesting, Snarls

__all__ = ["Nesting", "Snarls"]
