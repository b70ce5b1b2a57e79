"""Writes GBZ, plainly. `python -m tests.formats.gbz.writer in.gfa out.gbz` converts a file."""

import struct
import sys
from itertools import accumulate, pairwise
from pathlib import Path

import numba
import numpy as np

from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_WORTH_COMPILING = 200_000  # visits


def words(*numbers):
    return struct.pack(f"<{len(numbers)}Q", *numbers)


def _tag(tag, version):
    return struct.pack("<II", tag, version)


def _bytes(data):
    return words(len(data)) + data + bytes(-len(data) % 8)


def _bits(bits):
    data = np.packbits(bits, bitorder="little").tobytes()
    return words(len(bits), (len(bits) + 63) // 64) + data + bytes(-len(data) % 8)


def _packed(values, width):
    octets = np.asarray(values, "<u8").reshape(-1, 1).view(np.uint8)
    bits = np.unpackbits(octets, axis=1, count=width, bitorder="little")
    return words(len(values), width) + _bits(bits.ravel())


def _sparse(values, limit):
    values = np.asarray(values, np.int64)
    width = max((limit // max(len(values), 1)).bit_length() - 1, 1)
    high = np.zeros(len(values) + -(-limit >> width), bool)
    high[(values >> width) + np.arange(len(values))] = True
    low = _packed(values & (1 << width) - 1, width)
    return words(limit, len(values)) + _bits(high) + words(0, 0, 0) + low


def _starts(strings):
    return [0, *accumulate(map(len, strings))][:-1]


def _strings(strings, compressed=False):
    strings = [text if isinstance(text, bytes) else text.encode() for text in strings]
    starts, data = _starts(strings), b"".join(strings)
    index = _sparse(starts, starts[-1] + 1 if starts else 0)
    if compressed:
        return index + words(len(data)) + _bytes(zstd.compress(data))
    alphabet, codes = np.unique(np.frombuffer(data, np.uint8), return_inverse=True)
    width = max(len(alphabet) - 1, 1).bit_length()
    return index + _bytes(alphabet.tobytes()) + _packed(codes, width)


def _dictionary(names):
    order = sorted(range(len(names)), key=names.__getitem__)
    return _strings(names) + _packed(order, max(len(names) - 1, 1).bit_length())


def number(value):
    code = bytearray()
    while value > 127:
        code.append(value & 127 | 128)
        value >>= 7
    return bytes([*code, value])


def record(edges, runs):
    """From (target, rank) pairs in order, and (edge, length) pairs."""
    degree, parts, previous = len(edges), [number(len(edges))], 0
    for target, rank in edges:
        parts += number(target - previous), number(rank)
        previous = target
    for edge, length in runs:
        if degree >= 255:
            parts += number(edge), number(length - 1)
        elif length < (longest := 256 // degree):
            parts.append(bytes([edge + degree * (length - 1)]))
        else:
            parts += bytes([edge + degree * (longest - 1)]), number(length - longest)
    return b"".join(parts)


def _insert(path, first, filled, before, after):
    """Add a path's visits, keeping each record's in the order of where they come from.

    Unsigned slots let the compiler vectorise the loops.
    """
    previous, here, place, one = 0, 0, filled[0], np.uint64(1)
    for at in range(len(path) + 1):
        following = path[at] if at < len(path) else 0
        begin, there = np.uint64(first[here]), np.uint64(first[following])
        new, end = begin + np.uint64(place), begin + np.uint64(filled[here])
        for column in (before, after):
            for back in range(np.uint64(0), end - new):
                column[end - back] = column[end - back - one]
        before[new], after[new] = previous, following
        filled[here] += 1
        rank = 0
        for slot in range(begin, new):
            rank += after[slot] == following
        for slot in range(there, there + np.uint64(filled[following])):
            rank += before[slot] < here
        previous, here, place = here, following, rank


def _runs_of(paths, offset, count):
    """Each run's successor and length, and where each record's runs begin."""

    def rows():
        return ((way - offset).astype(np.int32) for path in paths for way in (path, path[::-1] ^ 1))

    visits = np.zeros(count, np.int64)
    for row in rows():
        np.add.at(visits, row, 1)
    visits[0] = 2 * len(paths)
    first = np.concatenate(([0], np.cumsum(visits)))
    filled, (before, after) = np.zeros(count, np.int64), np.zeros((2, first[-1]), np.int32)
    insert = numba.njit(_insert) if first[-1] > _WORTH_COMPILING else _insert
    for row in rows():
        insert(row, first, filled, before, after)
    is_cut = np.ones(len(after) + 1, bool)
    np.not_equal(after[1:], after[:-1], out=is_cut[1:-1])
    is_cut[first] = True
    cuts = np.flatnonzero(is_cut)
    return after[cuts[:-1]], np.diff(cuts), np.searchsorted(cuts, first)


def records_of(paths, offset, count):
    """The records of paths over GBWT nodes, each path forward and then in reverse."""
    successors, lengths, bounds = _runs_of(paths, offset, count)
    arrived, records = [0] * count, []
    for begin, end in pairwise(bounds.tolist()):
        runs = list(zip(successors[begin:end].tolist(), lengths[begin:end].tolist(), strict=True))
        edge_of = {to: edge for edge, to in enumerate(sorted({to for to, _ in runs}))}
        edges = [(to + offset, arrived[to]) if to else (0, 0) for to in edge_of]
        records.append(record(edges, [(edge_of[to], length) for to, length in runs]))
        for to, length in runs:
            arrived[to] += length
    return records


def _metadata(records):
    samples, contigs, rows = {}, {}, []
    for path in records:
        generic = ("_gbwt_ref", 0, path.fields[0], 0)
        sample, phase, contig, start = path.fields[:4] if path.kind == "W" else generic
        ids = samples.setdefault(sample, len(samples)), contigs.setdefault(contig, len(contigs))
        rows.append((*ids, int(phase), int(start)))
    haplotypes = len({(sample, phase) for sample, _, phase, _ in rows})
    head = _tag(0x6B375E7A, 2) + words(len(samples), haplotypes, len(contigs), 7, len(rows))
    names = np.array(rows, "<u4").tobytes()
    return head + names + _dictionary([*samples]) + _dictionary([*contigs])


class Draft:
    """A GBZ before it is encoded, for tests to tamper with. `chop` is the longest node."""

    def __init__(self, graph, chop=None):
        names, sequences = graph.names.to_list(), graph.segment_text().sequences.to_list()
        translated = chop or not all(name.isdigit() and name[0] != "0" for name in names)
        pieces = [
            [s[at : at + chop] for at in range(0, len(s), chop)] if chop else [s] for s in sequences
        ]
        counts = np.array([len(some) for some in pieces])
        ids = np.cumsum(counts) - counts + 1 if translated else np.array(names, np.int64)
        paths = [_nodes(steps, ids, counts) for _, steps in graph.paths.each()]
        is_used = np.zeros((ids + counts).max(), bool)
        for path in paths:
            is_used[path >> 1] = True
        used = np.flatnonzero(is_used).tolist()
        label = {
            i + at: s
            for i, some in zip(ids.tolist(), pieces, strict=True)
            for at, s in enumerate(some)
        }
        label = {node: label[node] for node in used}
        self.sequences = [label.get(node, "") for node in range(used[0], used[-1] + 1)]
        self.offset, self.used_nodes, self.paths = 2 * used[0] - 1, len(used), len(paths)
        self.visits = sum(2 * len(path) + 2 for path in paths)
        self.records = records_of(paths, self.offset, 2 * len(self.sequences) + 1)
        self.names = names if translated else []
        self.ids, self.id_limit = (ids, int(counts.sum()) + 1) if translated else ([], 0)
        self.metadata = _metadata(graph.paths.records)
        tags = [tag for line in graph.header for tag in line.split("\t") if tag[:5] == "RS:Z:"]
        self.tags = ["reference_samples", tags[0][5:]] if tags else []

    def encoded(self, version=3):
        data, source = b"".join(self.records), ["source", "ultralca/tests"]
        sizes = 2 * self.paths, self.visits, self.offset, self.offset + len(self.records)
        parts = [
            _tag(0x205A4247, version) + words(0) + _strings(source),
            _tag(0x6B376B37, 6 if version > 2 else 5) + words(*sizes, 7 if self.metadata else 5),
            _strings(self.tags + source) + _sparse(_starts(self.records), len(data)),
            _bytes(zstd.compress(data) if version > 2 else data),
            words(0, len(self.metadata) // 8) + self.metadata,
            _tag(0x6B3764AF, 4 if version > 1 else 3)
            + words(self.used_nodes, 2 + bool(self.names)),
            _strings(self.sequences, compressed=version > 1),
            _strings(self.names) + _sparse(self.ids, self.id_limit),
        ]
        return b"".join(parts)


def _nodes(steps, ids, counts):
    sizes = counts[steps >> 1]
    within = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    steps = np.repeat(steps, sizes)
    within = np.where(steps & 1, counts[steps >> 1] - 1 - within, within)
    nodes = 2 * (ids[steps >> 1] + within) + (steps & 1)
    return nodes.astype(np.int32) if nodes.max(initial=0) < 2**31 else nodes


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(Draft(read_graph_file(open_source(sys.argv[1]))).encoded())
