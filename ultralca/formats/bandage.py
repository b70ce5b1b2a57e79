"""A colour CSV for Bandage."""

import csv
import io
from typing import BinaryIO

from ultralca.arrays import Integers
from ultralca.arrays.texts import Texts
from ultralca.graph.neighbourhood import BOUNDARY, CONTEXT, INSIDE

_LOOKS = {
    BOUNDARY: ("#1f78b4", "boundary"),
    INSIDE: ("#ff7f00", "inside"),
    CONTEXT: ("#bbbbbb", "context"),
}


def write_colours(names: Texts, roles: Integers, out: BinaryIO) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Name", "Colour", "Role"])
    for name, role in zip(names.to_list(), roles.tolist(), strict=True):
        # A spreadsheet would run such a name as a formula. Bandage then leaves it uncoloured.
        writer.writerow(["'" + name if name.startswith(tuple("=+-@")) else name, *_LOOKS[role]])
    out.write(text.getvalue().encode())
