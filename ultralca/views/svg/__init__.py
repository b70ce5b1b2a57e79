"""One snarl as a left-to-right SVG drawing."""

from ultralca.views.svg.page import drawing

__all__ = ["drawing"]
