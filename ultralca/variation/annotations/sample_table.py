"""What a table says about samples."""

from typing import NamedTuple


class SampleTable(NamedTuple):
    columns: list[str]
    rows: dict[str, dict[str, str]]  # by sample: its cells that are not empty
