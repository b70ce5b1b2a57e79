"""A **part** is what one member of a dataset writes, kept on disk until all parts are joined.

Its file is BGZF, in sections that can be copied without being unpacked.
"""

import heapq
import io
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np

from ultralca.arrays import evenly
from ultralca.formats import bgzf
from ultralca.formats.tables import TSV_COLUMNS

SECOND_FILE = "\t"
"""Goes before the names of the sections of a format's second file. No contig has it."""

_BLOCKS_AT_ONCE = 32

_CHAIN_COLUMN = TSV_COLUMNS.index("chain")
_CHAIN_KEY = re.compile(rb'(?<=, "chain": )[0-9]+')  # a quote inside a JSON string is escaped


class Section(NamedTuple):
    file: Path
    begin: int
    end: int

    def copy_to(self, out: BinaryIO) -> None:
        for block in self._blocks():
            if isinstance(out, bgzf.BgzfWriter):
                out.write_packed(block)
            else:
                out.write(bgzf.unpacked(block))

    def text(self) -> Iterator[bytes]:
        return map(bgzf.unpacked, self._blocks())

    def lines(self) -> Iterator[bytes]:
        """Yields the lines without their newlines."""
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
    """Yields a stream for each file of the format, and the sections, once all are written."""
    if format != "pangenie":
        only = PartWriter(file, "vcf" if format == "repeats" else format)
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


class MemberPart(NamedTuple):
    sections: dict[str, Section]
    graph: str | None  # its name in the result, where there are several
    first_chain: int  # the chains of its graph that earlier parts have

    def lines(self, section: str = "") -> Iterator[bytes]:
        return self.sections[section].lines() if section in self.sections else iter(())

    @property
    def last_cell(self) -> bytes:
        return b"\n" if self.graph is None else f"\t{self.graph}\n".encode()


def join_pairs(parts: Sequence[MemberPart], out: BinaryIO) -> None:
    out.write(b"%d\n" % sum(int(next(part.lines())) for part in parts))
    for part in parts:
        out.writelines(line + b"\n" for line in _after_first(part.lines()))


def join_tsv(parts: Sequence[MemberPart], out: BinaryIO) -> None:
    out.write(next(parts[0].lines()) + (b"\n" if parts[0].graph is None else b"\tgraph\n"))
    for part in parts:
        rows, last_cell = _after_first(part.lines()), part.last_cell
        if part.first_chain:
            rows = _with_later_chains(rows, part.first_chain)
        out.writelines(row + last_cell for row in rows)


def join_json(parts: Sequence[MemberPart], out: BinaryIO) -> None:
    out.write(b"[")
    lead = b"\n"
    for part in parts:
        end = b"}" if part.graph is None else f', "graph": {json.dumps(part.graph)}}}'.encode()
        for line in part.lines():
            if line.startswith(b"{"):
                if part.first_chain and (chain := _CHAIN_KEY.search(line)):
                    number = b"%d" % (int(chain[0]) + part.first_chain)
                    line = line[: chain.start()] + number + line[chain.end() :]
                out.write(lead + line.removesuffix(b",")[:-1] + end)
                lead = b",\n"
    out.write(b"\n]\n")


def join_plainly(parts: Sequence[MemberPart], out: BinaryIO) -> None:
    for section in _sections(parts, ""):
        section.copy_to(out)


def join_alleles(parts: Sequence[MemberPart], out: BinaryIO) -> None:
    """The graph's name goes before each allele's, which another graph may have too."""
    if parts[0].graph is None:
        join_plainly(parts, out)
        return
    for part in parts:
        lead = ">{}:".format(str(part.graph).replace("%", "%25").replace(" ", "%20")).encode()
        out.writelines(
            lead + line[1:] + b"\n" if line.startswith(b">") else line + b"\n"
            for line in part.lines()
        )


def join_bed(parts: Sequence[MemberPart], out: BinaryIO) -> None:
    def rows(part: MemberPart, chrom: str) -> Iterator[bytes]:
        last_cell = part.last_cell
        return (line + last_cell for line in part.lines(chrom))

    for chrom in sorted({chrom for part in parts for chrom in part.sections}):
        streams = [rows(part, chrom) for part in parts if chrom in part.sections]
        out.writelines(_merged(streams, lambda row: [*map(int, row.split(b"\t", 3)[1:3])]))


def join_records(parts: Sequence[MemberPart], chroms: Iterable[str], out: BinaryIO) -> None:
    """Writes the records of a VCF, without its header.

    Parts that share a contig must not overlap on it.
    """
    for chrom in chroms:
        if len(sections := _sections(parts, chrom)) == 1:
            sections[0].copy_to(out)
        else:
            streams = [section.lines() for section in sections]
            records = _merged(streams, lambda record: [int(record.split(b"\t", 2)[1])])
            out.writelines(record + b"\n" for record in records)


def join_reference(parts: Sequence[MemberPart], chroms: Iterable[str], out: BinaryIO) -> None:
    """Parts that share a contig each have N where another has bases, in the same lines."""
    for chrom in chroms:
        if len(sections := _sections(parts, chrom)) == 1:
            sections[0].copy_to(out)
            continue
        joined = bytearray()
        for section in sections:
            text = bytearray().join(section.text())
            shorter, joined = sorted((joined, text), key=len)
            under, over = np.frombuffer(joined, np.uint8), np.frombuffer(shorter, np.uint8)[:-1]
            for some in evenly(len(over), 1 << 24):
                np.copyto(under[some], over[some], where=over[some] != ord("N"))
        out.write(joined)


def _sections(parts: Sequence[MemberPart], name: str) -> list[Section]:
    return [part.sections[name] for part in parts if name in part.sections]


def _after_first(lines: Iterator[bytes]) -> Iterator[bytes]:
    next(lines)
    return lines


def _with_later_chains(rows: Iterable[bytes], first: int) -> Iterator[bytes]:
    for row in rows:
        cells = row.split(b"\t", _CHAIN_COLUMN + 1)
        if cells[_CHAIN_COLUMN]:
            cells[_CHAIN_COLUMN] = b"%d" % (int(cells[_CHAIN_COLUMN]) + first)
        yield b"\t".join(cells)


def _merged(streams: list[Iterator[bytes]], place: Callable[[bytes], list[int]]) -> Iterable[bytes]:
    return streams[0] if len(streams) == 1 else heapq.merge(*streams, key=place)
