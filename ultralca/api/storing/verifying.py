"""Checks a stored graph against its source, and its results against a fresh computation."""

import numpy as np

from ultralca.api.options import PathLike
from ultralca.api.results.stored_origin import analyse_again
from ultralca.arrays.name_index import NameIndex, same_texts
from ultralca.arrays.texts import Texts
from ultralca.formats.gfa.writer import link_lines
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source, quoted
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import log, stage
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.annotations.checking import stale_annotations
from ultralca.store.annotations.kept_files import kept_files
from ultralca.store.graph.export import read_graph
from ultralca.store.packed.path_roles import stored_naming
from ultralca.store.results.renewal import Fresh, find_staleness


def verify(connection: Connection, name: str, gfa: PathLike | None) -> list[str]:
    problems: list[str] = []
    with catalog.reading(connection, name, results=False) as record:
        stored = read_graph(connection, record)
        if gfa is not None:
            source = open_source(gfa)
            with stage("Comparing with the file"):
                problems += differences(read_graph_file(source), stored.graph)
            if source.sha256() != record["sha256"]:
                log.info("%s has another checksum than the file that was loaded.", source.name)
        if record["state"] == catalog.LOADED:
            for rows in stored.graph.paths.batches():
                stored.graph.paths.read(rows)  # which names a damaged block
            log.info("The graph has no results to check.")
            return problems
        catalog.require(record, results=True)
        analysis = analyse_again(
            connection, record, stored.graph, stored_naming(connection, record)
        )
        analysis.complete()
        stale = find_staleness(
            connection, record, Fresh(stored, analysis), record["format_version"]
        )
        # Sites and copies can be worked out only from results that are sound.
        differing = stale.describe() or stale_annotations(
            connection, record, kept_files(connection, name)
        )
        if record["format_version"] < catalog.FORMAT_VERSION:
            log.info("The results are in an older format; `ultralca classify` adds what is new.")
    return problems + [f"A fresh computation differs in {what}." for what in differing]


def differences(file: Pangenome, stored: Pangenome) -> list[str]:
    problems = _unmatched("segment", file.names, stored.names)
    problems += _unmatched("link", *(link_lines(graph, slice(None)) for graph in (file, stored)))
    problems += _unmatched("header line", Texts.of(file.header), Texts.of(stored.header))
    problems += _unmatched("line", file.other_lines(), stored.other_lines())
    twins = NameIndex(stored.names).find(file.names)
    shared = np.flatnonzero(twins >= 0)
    one, other = file.segment_text(), stored.segment_text()
    same = file.lengths[shared] == stored.lengths[twins[shared]]
    same &= same_texts(one.sequences.take(shared), other.sequences.take(twins[shared]))
    same &= same_texts(one.tags.take(shared), other.tags.take(twins[shared]))
    if not same.all():
        example = quoted(file.names[int(shared[same.argmin()])])
        problems.append(f"{(~same).sum():,} segment(s) have another sequence or tags: {example}.")
    paths, theirs = file.paths, stored.paths
    alike = paths.records == theirs.records and np.array_equal(paths.offsets, theirs.offsets)
    paths = paths.renumbered(np.column_stack((2 * twins, 2 * twins + 1)).ravel())
    if not alike or not all(np.array_equal(paths.read(r), theirs.read(r)) for r in paths.batches()):
        problems.append("The stored paths are not those of the file.")
    return problems


def _unmatched(what: str, in_file: Texts, stored: Texts) -> list[str]:
    problems = []
    for these, those, place in ((in_file, stored, "file"), (stored, in_file, "database")):
        if len(rows := np.flatnonzero(NameIndex(those).find(these) < 0)):
            example = quoted(these[int(rows[0])].replace("\t", " "))
            problems.append(f"{len(rows):,} {what}(s) are only in the {place}: {example}.")
    return problems
