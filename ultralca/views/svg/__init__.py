"""One snarl as a left-to-right SVG drawing."""

import textwrap
from collections.abc import Mapping
from typing import Any

from ultralca.views import templates_of
from ultralca.views.diagram import Diagram
from ultralca.views.phrases import shorten, verdict
from ultralca.views.svg import captions, marks
from ultralca.views.svg.curves import Point, Rectangle
from ultralca.views.svg.layout import Sizes, lay_out

__all__ = ["drawing"]

_MARGIN = 24
_NARROWEST = 620
_NOTE_HEIGHT = 19
_POINT = 7  # how far a segment's outline points the way it is written

_TEMPLATES = templates_of(__package__)
_TEMPLATES.finalize = lambda value: round(value, 1) if isinstance(value, float) else value


def drawing(
    diagram: Diagram, graph: Mapping[str, Any], snarl: Mapping[str, Any], explanation: str
) -> str:
    boxes, labels = marks.box_marks(diagram), marks.wire_labels(diagram)
    shades = {nested: marks.caption(nested) for nested in diagram.parents if nested.segments}
    sizes = Sizes(
        {box: mark.size for box, mark in boxes.items()},
        {nested: (marks.text_width(text, 10), 9) for nested, text in shades.items()},
        {wire: (marks.text_width(text, 12) + 8, 14) for wire, text in labels.items()},
    )
    layout, title = lay_out(diagram, sizes), shorten(snarl["id"], 60)
    shades = {nested: shades[nested] for nested in layout.shades}
    width = max(layout.size[0], _NARROWEST, marks.text_width(f"{title}  {verdict(snarl)}", 20))
    notes = captions.notes(diagram, graph, snarl, explanation)
    lines = [line for note in notes for line in textwrap.wrap(note, min(int(width / 7.5), 160))]
    wires = {wire: marks.wire_classes(wire) for wire in diagram.wires}
    most = max((wire.use.haplotypes or 0 for wire in wires), default=0)
    looks = [set(mark.classes) for mark in boxes.values()] + [*map(set, wires.values())]
    looks += ({"shade"} if nested.ultrabubble else {"shade", "rejected"} for nested in shades)
    looks += ({"dead-end"} for mark in boxes.values() if mark.dead_ends)
    keys = captions.legend([*looks, {"counted"} if most else set()], width)
    top = _MARGIN + 48 + _NOTE_HEIGHT * len(lines)
    legend_top = top + layout.size[1] + 34
    return _TEMPLATES.get_template("bubble.svg.jinja").render(
        width=round(width + 2 * _MARGIN),
        height=round(legend_top + keys[-1].y + _MARGIN),
        margin=_MARGIN,
        left=_MARGIN + (width - layout.size[0]) / 2,
        top=top,
        legend_top=legend_top,
        note_height=_NOTE_HEIGHT,
        title=title,
        verdict=verdict(snarl),
        notes=lines,
        layout=layout,
        shades=shades,
        wires=wires,
        labels=labels,
        boxes=boxes,
        keys=keys,
        wire_width=lambda wire: marks.wire_width(wire.use.haplotypes, most),
        text_width=marks.text_width,
        curve=_curve,
        arrow=_arrow,
    )


def _curve(points: list[Point]) -> str:
    first, *others = (f"{x:.1f},{y:.1f}" for x, y in points)
    return f"M{first}C{' '.join(others)}"


def _arrow(place: tuple[float, float, float, float], leftward: bool) -> str:
    x, y, width, height = Rectangle(*place)
    back, tip = (x + width, x) if leftward else (x, x + width)
    neck = tip + (_POINT if leftward else -_POINT)
    corners = (back, y), (neck, y), (tip, y + height / 2), (neck, y + height), (back, y + height)
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
