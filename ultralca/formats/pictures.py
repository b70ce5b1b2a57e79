"""Writes an SVG drawing as SVG, PNG or PDF, with no library or font of the system."""

import math
import re
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from ultralca.formats.output import Destination, open_output
from ultralca.formats.suffixes import PICTURE, check_suffix, content_suffix

_SCALE = 2  # pixels for one of the drawing, so that small text is sharp
_MOST_PIXELS = 64_000_000  # of 4 bytes each
_LONGEST_SIDE = 32_000  # many viewers open no more


@dataclass(frozen=True)
class Drawing:
    """It shows itself in a notebook."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def write_picture(svg: str, destination: Destination | None) -> Drawing:
    """Writes it as the name's suffix says. A stream, or a name that says nothing, gets SVG."""
    if destination is not None:
        check_suffix(destination, PICTURE)
        convert = {".png": as_png, ".pdf": as_pdf}.get(content_suffix(destination), str.encode)
        with open_output(destination) as file:
            file.write(convert(svg))
    return Drawing(svg)


def as_png(svg: str) -> bytes:
    width, height = _size(svg, "width"), _size(svg, "height")
    scale = min(
        _SCALE, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height)
    )
    return bytes(_converter().svg_to_png(svg, scale=scale))


def as_pdf(svg: str) -> bytes:
    """Shapes and text stay what they are, and the fonts are embedded."""
    return bytes(_converter().svg_to_pdf(svg))


def _size(svg: str, attribute: str) -> float:
    found = re.search(rf'<svg\b[^>]*?\s{attribute}="([0-9.]+)', svg)
    return max(float(found[1]), 1) if found else 1


@cache
def _converter() -> ModuleType:
    """vl-convert has a sans-serif font in it. matplotlib brings one of fixed width, and symbols."""
    import vl_convert

    spec = find_spec("matplotlib")  # importing it would take half a second
    assert spec is not None and spec.origin is not None
    vl_convert.register_font_directory(str(Path(spec.origin).parent / "mpl-data/fonts/ttf"))
    return vl_convert
