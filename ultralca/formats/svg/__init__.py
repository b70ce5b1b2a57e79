"""One snarl as a left-to-right SVG drawing."""

from ultralca.formats.svg.page import drawing

__all__ = ["drawing"]
