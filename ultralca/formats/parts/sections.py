"""A part's file: BGZF, in sections that can be copied without being unpacked."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

from ultralca.formats import bgzf

SECOND_FILE = "\t"
"""Goes before the names of the sections of a format's second file. No contig has it."""

_BLOCKS_AT_ONCE = 32


class Section(NamedTuple):
    file: Path
    begin: int
    end: int

    def copy_to(self, out: BinaryIO) -> None:
        for block in self._blocks():
            if isinstance(out, bgzf.Writer):
                out.write_packed(block)
            else:
                out.write(bgzf.unpacked(block))

    def text(self) -> Iterator[bytes]:
        return map(bgzf.unpacked, self._blocks())

    def lines(self) -> Iterator[bytes]:
        """Without their newlines."""
        begun: list[bytes] = []
        for text in self.text():
            *ended, rest = text.split(b"\n")
            if ended:
                ended[0], begun = b"".join([*begun, ended[0]]), []
                yield from ended
            begun.append(rest)

    def _blocks(self) -> Iterator[bytes]:
        """The file is not held open, as more sections may be merged than a process can open."""
        at = self.begin
        while at < self.end:
            with self.file.open("rb") as file:
                some = list(islice(bgzf.blocks(file, at, self.end), _BLOCKS_AT_ONCE))
            at += sum(map(len, some))
            yield from some


@contextmanager
def part_writers(
    file: BinaryIO, format: str
) -> Iterator[tuple[list[BinaryIO], dict[str, list[int]]]]:
    """One for each file of the format, and the sections, which are all there at the end."""
    if format != "pangenie":
        only = PartWriter(file, format)
        yield [cast(BinaryIO, only)], only.sections
        return
    with tempfile.TemporaryFile(dir=Path(file.name).parent) as spool:
        first = PartWriter(file, "vcf")
        second = PartWriter(spool, "vcf")
        yield [cast(BinaryIO, first), cast(BinaryIO, second)], first.sections
        for name, bounds in second.sections.items():
            first.sections[SECOND_FILE + name] = [file.tell() + at for at in bounds]
        spool.seek(0)
        shutil.copyfileobj(spool, file)


class PartWriter(io.RawIOBase):
    """Takes what a format's writer gives, which is whole lines where there are contigs.

    A contig gets a section, and a VCF's header none. Other formats have the one section "".
    """

    def __init__(self, file: BinaryIO, format: str) -> None:
        self._file, self._format, self._contig = file, format, b""
        self.sections: dict[str, list[int]] = {}

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        for contig, text in self._by_contig(whole := bytes(data)):
            bounds = self.sections.setdefault(contig.decode(), [self._file.tell()] * 2)
            assert bounds[1] == self._file.tell(), "a contig's lines lie together"
            for at in range(0, len(text), bgzf.BLOCK):
                self._file.write(bgzf.packed(text[at : at + bgzf.BLOCK]))
            bounds[1] = self._file.tell()
        return len(whole)

    def _by_contig(self, text: bytes) -> Iterator[tuple[bytes, bytes]]:
        if not text or (self._format == "vcf" and text.startswith(b"#")):
            return
        if self._format not in ("vcf", "bed"):
            if self._format == "reference" and text.startswith(b">"):
                self._contig = text[1 : text.index(b"\n")]
            yield self._contig, text
        elif (contig := _chrom(text)) == _chrom(text[text.rfind(b"\n", 0, -1) + 1 :]):
            yield contig, text
        else:
            for contig, lines in groupby(io.BytesIO(text), _chrom):
                yield contig, b"".join(lines)


def _chrom(line: bytes) -> bytes:
    return line[: line.index(b"\t")]
