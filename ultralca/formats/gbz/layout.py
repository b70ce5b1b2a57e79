"""Finds the parts of a GBZ file, and decodes none of the large ones."""

from dataclasses import dataclass
from typing import NamedTuple

from ultralca.errors import InputError
from ultralca.formats.gbz.content import Strings
from ultralca.formats.gbz.cursor import Cursor
from ultralca.formats.gbz.damage import reading, require
from ultralca.formats.gbz.metadata import Metadata, header_line, read_metadata
from ultralca.formats.gbz.vectors import Spans
from ultralca.formats.source import Source
from ultralca.formats.source.spooling import check_size

_GBZ_TAG, _GBWT_TAG, _GRAPH_TAG = 0x205A4247, 0x6B376B37, 0x6B3764AF
_VERSIONS = {1: (5, 3), 2: (5, 4), 3: (6, 4)}  # of the GBWT and the graph in each GBZ
_ZSTD_GBWT, _ZSTD_GRAPH = 6, 4
_BIDIRECTIONAL, _HAS_METADATA, _GBWT_SIMPLE_SDS = 1, 2, 4
_TRANSLATED, _GRAPH_SIMPLE_SDS = 1, 2
_FREE_PATHS = 1 << 16  # empty paths with no name take no bytes, so the file cannot bound them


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
    ids: Spans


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
