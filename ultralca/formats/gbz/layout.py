"""Finds the parts of a GBZ file, and decodes none of the large ones."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.errors import InputError
from ultralca.formats.gbz.content import Cursor, Strings
from ultralca.formats.gbz.damage import reading, require
from ultralca.formats.gbz.vectors import Partition
from ultralca.formats.source import Source
from ultralca.formats.source.spooling import check_size
from ultralca.graph.pangenome import PathRecord

_TAG, _VERSION = 0x6B375E7A, 2
_GENERIC_SAMPLE = "_gbwt_ref"
_NO_PHASE = 0xFFFFFFFF
_FIELD = re.compile(r"[^\x00-\x1f\x7f]+")

_GBZ_TAG, _GBWT_TAG, _GRAPH_TAG = 0x205A4247, 0x6B376B37, 0x6B3764AF
_VERSIONS = {1: (5, 3), 2: (5, 4), 3: (6, 4)}  # of the GBWT and the graph in each GBZ
_ZSTD_GBWT, _ZSTD_GRAPH = 6, 4
_BIDIRECTIONAL, _HAS_METADATA, _GBWT_SIMPLE_SDS = 1, 2, 4
_TRANSLATED, _GRAPH_SIMPLE_SDS = 1, 2
_FREE_PATHS = 1 << 16  # empty paths with no name take no bytes, so the file cannot bound them


@dataclass(frozen=True, eq=False)
class Metadata:
    """Any part may be empty. Numbers then stand in for names."""

    paths: NDArray[np.uint32] = field(default_factory=lambda: np.zeros((0, 4), np.uint32))
    """A row a path: sample, contig, haplotype and start."""
    samples: list[str] = field(default_factory=list)
    contigs: list[str] = field(default_factory=list)

    def record(self, path: int, bases: int | None) -> PathRecord:
        """The end is `*` where the bases have not been counted."""
        if not len(self.paths):
            return PathRecord("P", (str(path),), "*")
        sample, contig, phase, start = self.paths[path].tolist()
        sample, contig = _name(self.samples, sample), _name(self.contigs, contig)
        if sample == _GENERIC_SAMPLE:
            return PathRecord("P", (f"{contig}[{start}]" if start else contig,), "*")
        phase = 0 if phase == _NO_PHASE else phase
        end = "*" if bases is None else str(start + bases)
        return PathRecord("W", (sample, str(phase), contig, str(start), end))


def read_metadata(cursor: Cursor, paths: int) -> Metadata:
    size = cursor.number()
    if not size:
        return Metadata()
    end = cursor.at + 8 * size
    require(cursor.version(_TAG, "metadata") == _VERSION, "the metadata has a wrong version")
    sample_count, _, contig_count, _ = cursor.words(4).tolist()
    names = cursor.words(2 * cursor.number()).view(np.uint32).reshape(-1, 4)
    samples, contigs = cursor.dictionary(), cursor.dictionary()
    require(cursor.at == end and len(names) in (0, paths), "the metadata has a wrong size")
    for column, strings, count in ((0, samples, sample_count), (1, contigs, contig_count)):
        known = len(strings) in (0, count) and int(names[:, column].max(initial=0)) < count
        require(known or not len(names), "a path has an unknown sample or contig")
        require(all(map(_FIELD.fullmatch, strings)), "a sample or contig has no proper name")
    return Metadata(names, samples, contigs)


def header_line(tags: dict[str, str]) -> str:
    if not (samples := " ".join(tags.get("reference_samples", "").split())):
        return "H\tVN:Z:1.1"
    require(_FIELD.fullmatch(samples), "a reference sample has no proper name")
    return f"H\tVN:Z:1.1\tRS:Z:{samples}"


def _name(names: list[str], number: int) -> str:
    return names[number] if names else str(number)


class Gbwt(NamedTuple):
    records: Strings  # the first is the endmarker's, where every path starts
    first_id: int
    first_record: int  # of strand 0
    nodes: int  # gaps included
    paths: int
    visits: int  # of all strands, the endmarker included
    metadata: Metadata
    header: str  # as an H line


class Translation(NamedTuple):
    """One row a segment, and none if nodes are segments."""

    names: Strings
    ids: Partition


@dataclass(frozen=True, eq=False)
class Gbz:
    name: str
    gbwt: Gbwt
    used_nodes: int
    sequences: Strings  # one a node
    translation: Translation


def open_gbz(source: Source) -> Gbz:
    with reading(source.name):
        cursor = Cursor(source)
        version = cursor.version(_GBZ_TAG, "GBZ header")
        if version > max(_VERSIONS):
            raise InputError(
                f"{source.name} is GBZ version {version}, and only versions 1 to {max(_VERSIONS)} "
                "are read; convert it with `vg convert -f FILE > graph.gfa`."
            )
        require(version in _VERSIONS and not cursor.number(), "its header is wrong")
        cursor.tags()
        gbwt_version, graph_version = _VERSIONS[version]
        return _graph(cursor, graph_version, _gbwt(cursor, gbwt_version))


def _gbwt(cursor: Cursor, version: int) -> Gbwt:
    require(cursor.version(_GBWT_TAG, "GBWT") == version, "the GBWT has a wrong version")
    sequences, visits, offset, alphabet, flags = cursor.words(5).tolist()
    require(flags & ~_HAS_METADATA == _BIDIRECTIONAL | _GBWT_SIMPLE_SDS, "the GBWT has wrong flags")
    header, spans = header_line(cursor.tags()), cursor.spans()
    content = cursor.compressed_content(spans.limit) if version >= _ZSTD_GBWT else cursor.content()
    fits = content.size == spans.limit and len(spans) == alphabet - offset and alphabet < 1 << 62
    require(fits and sequences % 2 == 0 and sequences <= visits, "the GBWT has a wrong size")
    check_size(visits, cursor.source.name)  # a step is two visits, and as text two bytes or more
    cursor.skip_optional()  # document array samples
    paths, first_id = sequences // 2, offset // 2 + 1
    metadata = read_metadata(cursor, paths)
    require(paths <= len(metadata.paths) + content.size + _FREE_PATHS, "it claims too many paths")
    records, nodes = Strings(spans, content), max(alphabet // 2 - first_id, 0)
    return Gbwt(records, first_id, 2 * first_id - offset, nodes, paths, visits, metadata, header)


def _graph(cursor: Cursor, version: int, gbwt: Gbwt) -> Gbz:
    require(cursor.version(_GRAPH_TAG, "graph") == version, "the graph has a wrong version")
    used_nodes, flags = cursor.words(2).tolist()
    sequences = cursor.compressed_strings() if version >= _ZSTD_GRAPH else cursor.strings()
    names, ids = cursor.strings(), cursor.spans()
    require(flags == _GRAPH_SIMPLE_SDS | _TRANSLATED * bool(names), "the graph has wrong flags")
    fits = used_nodes <= len(sequences) == gbwt.nodes and len(names) == len(ids)
    require(fits, "the graph has a wrong size")
    require(cursor.at == len(cursor.source.buffer), "something follows its end")
    if not used_nodes:
        raise InputError(f"{cursor.source.name} has no node, so it holds no graph.")
    return Gbz(cursor.source.name, gbwt, used_nodes, sequences, Translation(names, ids))
