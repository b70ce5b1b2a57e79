"""Checks a stored graph against its source, and its results against a fresh computation."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ultralca.arrays import NONE
from ultralca.arrays.name_index import NameIndex, same_texts
from ultralca.arrays.texts import Texts
from ultralca.conversions import subgraph
from ultralca.dataset.analysing import analyse_later
from ultralca.dataset.stored_origin import stored_pairs
from ultralca.errors import GraphStateError, InputError
from ultralca.formats.gbz.components import NodeSpan, read_span
from ultralca.formats.gbz.layout import open_gbz
from ultralca.formats.gfa.writer import link_lines
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source, quoted
from ultralca.formats.suffixes import name_of
from ultralca.graph.pangenome import Pangenome
from ultralca.machine import return_freed_memory
from ultralca.phrases import listed
from ultralca.progress import log, stage
from ultralca.store.access import catalog, genomes, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.checking import stale_annotations
from ultralca.store.annotations.kept_files import kept_files, kept_rules
from ultralca.store.graph.export import StoredGraph, read_graph
from ultralca.store.packed.path_roles import stored_naming
from ultralca.store.results.renewal import Fresh, check_any_method, find_staleness
from ultralca.variation.paths.naming import Naming
from ultralca.variation.request import PathLike, Recipe


def verify(connection: Connection, name: str, files: Sequence[PathLike]) -> list[str]:
    """Each file is compared with the members that are named after it."""
    if (genome := genomes.find(connection, name)) is None:
        if len(files) > 1:
            raise InputError(f"{name!r} is one graph; give one file.")
        return _verify_graph(connection, name, files[0] if files else None)
    sources = {name_of(file): file for file in files}
    known = [member.file for member in genome.members]
    if unknown := [file for file in sources if file not in known]:
        raise InputError(
            f"The genome {name!r} has no member from a file named {unknown[0]!r} (it has: "
            f"{listed(known)}); verify a member by its own name against any file."
        )
    problems = list(filter(None, (genome.remedy(results=False), genome.mixed_annotations())))
    missing = genome.missing(results=False)
    for member in (member for member in genome.members if member.graph not in missing):
        try:
            found = _verify_graph(connection, member.graph, sources.get(member.file))
        except GraphStateError as error:
            found = [str(error)]
        problems += (f"{member.graph}: {problem}" for problem in found)
        return_freed_memory()
    return problems


def _verify_graph(connection: Connection, name: str, gfa: PathLike | None) -> list[str]:
    if gfa is None or "cut" not in catalog.get(connection, name):
        return _verify_whole(connection, name, gfa)
    return _cut_differences(connection, name, gfa) + _verify_whole(connection, name, None)


def _cut_differences(connection: Connection, name: str, gfa: PathLike) -> list[str]:
    """Returns how a part or shard differs from the file's own graph on the same segments."""
    source = open_source(gfa)
    with catalog.reading(connection, name, results=False) as record:
        stored = read_graph(connection, record).graph
        with stage("Comparing with the file"):
            if "gbz_nodes" in record and source.sha256() == record["sha256"]:
                assert stored.whole
                rows = [row for row, _ in stored.whole.pieces]
                begin, end = record["gbz_nodes"]
                own = read_span(open_gbz(source), NodeSpan(begin, end, rows))
            else:
                whole = read_graph_file(source)
                segments = NameIndex(whole.names).find(stored.names)
                own = subgraph(whole, np.sort(segments[segments != NONE]))
            return _differences(own, stored)


def _verify_whole(connection: Connection, name: str, gfa: PathLike | None) -> list[str]:
    problems: list[str] = []
    with catalog.reading(connection, name, results=False) as record:
        stored = read_graph(connection, record)
        if gfa is not None:
            source = open_source(gfa)
            with stage("Comparing with the file"):
                problems += _differences(read_graph_file(source), stored.graph)
            if source.sha256() != record["sha256"]:
                log.info("%s has another checksum than the file that was loaded.", source.name)
        if record["state"] == catalog.LOADED:
            for rows in stored.graph.paths.batches():
                stored.graph.paths.read(rows)  # which names a damaged block
            log.info("The graph has no results to check.")
            return problems
        catalog.require(record, results=True)
        differing = _stale_results(connection, record, stored)
    return problems + [f"A fresh computation differs in {what}." for what in differing]


def _stale_results(connection: Connection, record: Row, stored: StoredGraph) -> list[str]:
    """Results of another method are held only to what every method gives."""
    is_current = older_formats.is_of_this_method(record)
    recipe = Recipe(naming=stored_naming(connection, record) if is_current else Naming())
    pairs = partial(stored_pairs, connection, record, stored.graph)
    analysis = analyse_later(stored.graph, recipe, pairs)
    if not is_current:
        log.info("%s", older_formats.renewal(record["name"]))
        return check_any_method(connection, record, analysis)
    analysis.complete()
    fresh = Fresh(
        stored, analysis, kept_rules(connection, record["name"]), bool(record.get("small_variants"))
    )
    stale = find_staleness(connection, record, fresh).describe()
    # Sites and copies can be worked out only from results that are sound.
    return stale or stale_annotations(connection, record, kept_files(connection, record["name"]))


def _differences(file: Pangenome, stored: Pangenome) -> list[str]:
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
