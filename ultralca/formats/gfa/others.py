"""Headers, lines that are kept but not used, and files that are not GFA 1 at all."""

import re
from collections import Counter
from string import ascii_letters

import numpy as np

from ultralca.arrays import Bytes, Int64
from ultralca.errors import InputError
from ultralca.formats.gfa.faults import TO_GFA1, Fault, glimpse
from ultralca.formats.gfa.fields import ODD, READ_KINDS, whole_lines
from ultralca.formats.gfa.windows import Window, rows_by_window
from ultralca.formats.source import Source, quoted

UNUSED_KINDS = bytes(kind for kind in ascii_letters.encode() if kind not in READ_KINDS)
KEPT_KINDS = UNUSED_KINDS + bytes([ODD]) + b"#"

_FOREIGN = {
    rb"\s*>": "is FASTA, not GFA; build a graph from it with `pggb` or `minigraph -cxggs`",
    rb"@[^\n]*\n[^\n]*\n\+": "is FASTQ, not GFA; assemble the reads into a graph first",
    rb"\s*(##fileformat=VCF|#CHROM\t)": (
        "is VCF, not GFA; "
        "convert it with `vg construct -r reference.fa -v FILE | vg convert -f - > graph.gfa`"
    ),
    rb"\s*(\[\s*)?\{": "is JSON, not GFA; convert vg's JSON graph with `vg view -Jg FILE`",
    rb"(?i)\s*<(!doctype|html)": "is a web page, not GFA; download the raw file",
    rb"version https://git-lfs": "is a Git LFS pointer, not GFA; fetch it with `git lfs pull`",
}
_UNKNOWN_RECORD = re.compile(r"[A-Za-z]\w+\t", re.ASCII)


def refuse_foreign(source: Source) -> None:
    head = source.text[: 1 << 16].tobytes()
    if len(head) == len(source.text) and not head.strip():
        raise InputError(f"{source.name} is empty.")
    for signature, cause in _FOREIGN.items():
        if re.match(signature, head):
            raise source.error(len(head) - len(head.lstrip()), f"the file {cause}")


def read_header(text: Bytes, starts: Int64) -> tuple[list[str], Fault | None]:
    lines = whole_lines(text, starts)
    header = [glimpse(lines, row, len(text)) for row in range(len(lines))]
    for start, line in zip(starts, header, strict=True):
        if re.search(r"\sVN:Z:2", line):
            return header, Fault(start, f"the header says that this is GFA 2; {TO_GFA1}")
        if re.search(r"[SLPW]\t(?![^\t]*:)", line):  # two files joined with no newline between
            return header, Fault(start, "the header runs into another record; start a new line")
    return header, None


def stray_line(text: Bytes, windows: list[Window]) -> Fault | None:
    """The first odd line that is not a record with a longer type."""
    for window, _ in rows_by_window(windows, bytes([ODD]))[0]:
        lines = whole_lines(text, window.starts(bytes([ODD])))
        for row, start in enumerate(lines.begin):
            if not _UNKNOWN_RECORD.match(line := glimpse(lines, row)):
                cause = f"{quoted(line)} is not a GFA record, which starts with a letter and a tab"
                return Fault(start, cause)
    return None


def unused_records(windows: list[Window]) -> str:
    """Such as `2 C, 1 J`, or nothing."""
    counts = np.sum([window.counts for window in windows], axis=0)
    found = Counter({chr(kind): counts[kind] for kind in UNUSED_KINDS} | {"other": counts[ODD]})
    return ", ".join(f"{count:,} {kind}" for kind, count in (+found).items())
