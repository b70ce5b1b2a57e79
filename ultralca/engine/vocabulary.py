"""The engine's vocabulary. This module loads no numba, so that `--help` can use it."""

from typing import Literal, get_args

Method = Literal["lca", "paper", "naive"]

METHODS: tuple[str, ...] = get_args(Method)
TYPES = ("R-L", "L-R", "L-L", "R-R")
REASONS = ("", "type", "tip", "cycle", "inversion", "not-a-snarl")
