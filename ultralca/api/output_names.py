"""Lets a command look at the name of its output before it does any work."""

from ultralca.formats.suffixes import PAGE, PICTURE, check_suffix, warn_of_suffix

__all__ = ["PAGE", "PICTURE", "check_suffix", "warn_of_suffix"]
