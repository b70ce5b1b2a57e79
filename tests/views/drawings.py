"""Reads a drawing back as a person would: from its shapes and where they are."""

import io
import re
from collections import Counter
from xml.etree import ElementTree


def _points(text):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


def _extent(shape):
    if shape.get("points"):
        xs, ys = zip(*_points(shape.get("points")), strict=True)
        return min(xs), min(ys), max(xs), max(ys)
    x, y, width, height = (float(shape.get(key)) for key in ("x", "y", "width", "height"))
    return x, y, x + width, y + height


def _holds(extent, point):
    return extent[0] - 2 <= point[0] <= extent[2] + 2 and extent[1] - 2 <= point[1] <= extent[3] + 2


class Drawing:
    def __init__(self, database, name, id):
        database.draw(name, id, output := io.BytesIO())
        self.size, self.root = output.tell(), ElementTree.fromstring(output.getvalue())
        self.notes = " ".join(note.text for note in self.having("note"))
        self.boxes = {
            self.texts(box)[0]: _extent(box[1])
            for kind in ("segment", "fold", "rest")
            for box in self.having(kind)
        }

    def having(self, *classes):
        return [e for e in self.root.iter() if {*classes} <= {*e.get("class", "").split()}]

    @staticmethod
    def texts(element):
        return [text.text for text in element.findall("{*}text")]

    def labels(self, *classes):
        return dict(map(self.texts, self.having(*classes)))

    def ends(self, link):
        """The boxes that a link touches. None is in the open."""
        points = _points(link.get("d"))
        return tuple(
            next((name for name, extent in self.boxes.items() if _holds(extent, point)), None)
            for point in (points[0], points[-1])
        )

    def links(self, *classes):
        """Each link's number of haplotypes."""
        titles = {self.ends(e): e.findtext("{*}title") for e in self.having("link", *classes)}
        return {ends: text and int(text.split()[-1]) for ends, text in titles.items()}

    def shaded(self):
        return [
            {name for name, box in self.boxes.items() if _holds(_extent(shade), box[:2])}
            for shade in self.having("shade")
        ]

    def segments_accounted_for(self):
        folded = (self.texts(fold)[1] for fold in self.having("fold"))
        drawn = Counter("boundary" in box.get("class") for box in self.having("segment"))[False]
        return drawn + sum(int(re.sub(r"\D", "", text)) for text in folded)
