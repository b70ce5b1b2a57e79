"""Joins parts into one result, a line or a block at a time."""

import heapq
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO, NamedTuple

import numpy as np

from ultralca.arrays import evenly
from ultralca.formats.parts.sections import Section
from ultralca.formats.tables import TSV_COLUMNS

_CHAIN_COLUMN = TSV_COLUMNS.index("chain")
_CHAIN_KEY = re.compile(rb'(?<=, "chain": )[0-9]+')  # a quote inside a JSON string is escaped


class Part(NamedTuple):
    sections: dict[str, Section]
    graph: str | None  # its name in the result, where there are several
    first_chain: int  # the chains of its graph that earlier parts have

    def lines(self, section: str = "") -> Iterator[bytes]:
        return self.sections[section].lines() if section in self.sections else iter(())

    @property
    def last_cell(self) -> bytes:
        return b"\n" if self.graph is None else f"\t{self.graph}\n".encode()


def join_pairs(parts: Sequence[Part], out: BinaryIO) -> None:
    out.write(b"%d\n" % sum(int(next(part.lines())) for part in parts))
    for part in parts:
        out.writelines(line + b"\n" for line in _after_first(part.lines()))


def join_tsv(parts: Sequence[Part], out: BinaryIO) -> None:
    out.write(next(parts[0].lines()) + (b"\n" if parts[0].graph is None else b"\tgraph\n"))
    for part in parts:
        rows, last_cell = _after_first(part.lines()), part.last_cell
        if part.first_chain:
            rows = _with_later_chains(rows, part.first_chain)
        out.writelines(row + last_cell for row in rows)


def join_json(parts: Sequence[Part], out: BinaryIO) -> None:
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


def join_plainly(parts: Sequence[Part], out: BinaryIO) -> None:
    for section in _sections(parts, ""):
        section.copy_to(out)


def join_alleles(parts: Sequence[Part], out: BinaryIO) -> None:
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


def join_bed(parts: Sequence[Part], out: BinaryIO) -> None:
    def rows(part: Part, chrom: str) -> Iterator[bytes]:
        last_cell = part.last_cell
        return (line + last_cell for line in part.lines(chrom))

    for chrom in sorted({chrom for part in parts for chrom in part.sections}):
        streams = [rows(part, chrom) for part in parts if chrom in part.sections]
        out.writelines(_merged(streams, lambda row: [*map(int, row.split(b"\t", 3)[1:3])]))


def join_records(parts: Sequence[Part], chroms: Iterable[str], out: BinaryIO) -> None:
    """Of a VCF, without its header. Parts that share a contig must not overlap on it."""
    for chrom in chroms:
        if len(sections := _sections(parts, chrom)) == 1:
            sections[0].copy_to(out)
        else:
            streams = [section.lines() for section in sections]
            records = _merged(streams, lambda record: [int(record.split(b"\t", 2)[1])])
            out.writelines(record + b"\n" for record in records)


def join_reference(parts: Sequence[Part], chroms: Iterable[str], out: BinaryIO) -> None:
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


def _sections(parts: Sequence[Part], name: str) -> list[Section]:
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
