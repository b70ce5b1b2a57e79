"""The results of a stored name: a graph, a part of one, or a genome."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ultralca.api.genome.joint_checks import check_joint, refuse_overlap
from ultralca.api.genome.merging import Finished, merge
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.piece import Receipt, write_part
from ultralca.api.genome.stored.pieces import Label, StoredGenome, StoredPiece
from ultralca.api.options import Selection
from ultralca.api.results import exports
from ultralca.api.results.origins import InMemory
from ultralca.api.results.request import Request
from ultralca.api.results.results import Results
from ultralca.api.results.stored_origin import InDatabase
from ultralca.arrays.memory import return_freed_memory
from ultralca.arrays.table import Table
from ultralca.arrays.threads import using_threads
from ultralca.errors import InputError
from ultralca.formats.account import Account
from ultralca.formats.output import Destination, open_output
from ultralca.formats.suffixes import check_suffix
from ultralca.progress import stage
from ultralca.store.access import catalog, genomes
from ultralca.store.access.connection import Connection
from ultralca.store.asking import members, parts
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.path_names import PathName
from ultralca.variation.tables.site_batches import Haplotype, haplotypes_of

_EVERY_ULTRABUBBLE = Selection()


def results_of(connection: Connection, name: str, naming: Naming, threads: int | None) -> Results:
    if genomes.find(connection, name):
        return _OfGenome(connection, name, naming, threads)
    if genomes.part_of(catalog.get(connection, name)):
        return _OfPart(connection, name, naming, threads)
    return Results(InDatabase(connection, name, naming), threads)


class _Routed(Results):
    def __init__(
        self, connection: Connection, name: str, naming: Naming, threads: int | None
    ) -> None:
        super().__init__(InDatabase(connection, name, naming), threads)
        self._connection, self._name, self._naming = connection, name, naming

    def write_bubble(
        self, output: Destination, id: str, *, context: int = 0, colours: Destination | None = None
    ) -> None:
        member = members.with_snarl(self._connection, self._name, id)
        results = Results(InDatabase(self._connection, member, Naming()), self._threads)
        results.write_bubble(output, id, context=context, colours=colours)


class _OfPart(_Routed):
    """Says when it is asked for what it does not have."""

    def _write(self, output: Destination, request: Request) -> None:
        self._check(request.selection)
        super()._write(output, request)

    def _table(self, columns: Sequence[str], selection: Selection) -> tuple[Table, Sequence[str]]:
        self._check(selection)
        return super()._table(columns, selection)

    def _check(self, selection: Selection) -> None:
        if selection.region is None and selection.gene is None:
            parts.tell_of_all(self._connection, self._name)
        members.with_locus(self._connection, self._name, selection.region, selection.gene)


class _OfPiece(Results):
    """Takes a selection that is resolved already, and may name samples of other members."""

    def __init__(self, piece: StoredPiece, threads: int | None) -> None:
        super().__init__(piece, threads)
        self._among = [Haplotype(h.sample, h.label, False) for h in piece.share.haplotypes]

    def _table(self, columns: Sequence[str], selection: Selection) -> tuple[Table, Sequence[str]]:
        with self._opened() as origin:
            request = Request(selection=selection, among=self._among)
            chosen = exports.choose(origin, columns, request)
            return chosen.read(chosen.rows, columns), chosen.source.haplotypes()


class _OfGenome(_Routed):
    """Files are those of `find_many`. Tables have one more column, `member`."""

    def records(self, selection: Selection = _EVERY_ULTRABUBBLE) -> list[dict[str, Any]]:
        pieces, selection = self._pieces_with(selection)
        return [
            {"member": piece.member.name, **record}
            for piece in pieces
            for record in _OfPiece(piece, self._threads).records(selection)
        ]

    def arrays(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, columns: Sequence[str] | None = None
    ) -> dict[str, NDArray[Any]]:
        pieces, selection = self._pieces_with(selection)
        tables = [_OfPiece(p, self._threads).arrays(selection, columns=columns) for p in pieces]
        sizes = [len(next(iter(table.values()))) for table in tables]
        joined = {"member": np.repeat(np.array([p.member.name for p in pieces], object), sizes)}
        for name, first in tables[0].items():
            join: Any = np.ma.concatenate if np.ma.isMaskedArray(first) else np.concatenate
            joined[name] = join([table[name] for table in tables])
        return joined

    def write_paths(self, output: Destination, selection: Selection = _EVERY_ULTRABUBBLE) -> None:
        check_suffix(output, "fasta")
        with self._genome(results=False) as genome, open_output(output) as out:
            selection = genome.with_samples(selection)
            everyone = genome.joint.whole.names
            selection.chosen([n.sample for n in everyone], [n.haplotype for n in everyone])
            for at in range(len(genome.files)):
                if own := _narrowed(selection, genome.joint.paths_of(at)[0]):
                    exports.write_paths(InMemory(genome.whole_file(at)), own, out)

    def _write(self, output: Destination, request: Request) -> None:
        if request.format == "gfa":
            self._write_graph(output, request)
            return
        with self._genome(results=request.needs_results) as genome:
            request = genome.resolved(request)
            labels = [Label(file.name, file.name) for file in genome.files]
            check_joint(genome.joint, labels, request)
            pieces = genome.pieces(request)
            refuse_overlap([(piece.file, piece.extent.stretches) for piece in pieces], request)
            if request.selection.region is None:
                parts.tell_of_all(self._connection, self._name)
            with tempfile.TemporaryDirectory(prefix="ultralca-") as folder:
                finished = list(_written(pieces, request, Path(folder)))
                merge(finished, request, haplotypes_of(genome.joint.whole), output)

    def _write_graph(self, output: Destination, request: Request) -> None:
        with self._genome(results=False) as genome:
            if len(genome.files) > 1:
                raise InputError(
                    "--format gfa copies one graph, and this genome has several; give one of its "
                    f"members, such as {genome.files[0].members[0].name!r}."
                )
            selection = genome.with_samples(request.selection)
            results = Results(InMemory(genome.whole_file(0)), self._threads)
            results.write(output, "gfa", selection)

    def _pieces_with(self, selection: Selection) -> tuple[list[StoredPiece], Selection]:
        with self._genome(results=True) as genome:
            request = genome.resolved(Request(selection=selection))
            region = request.selection.region
            if region is None:
                parts.tell_of_all(self._connection, self._name)
            return [
                piece for piece in genome.pieces(request) if piece.has(region)
            ], request.selection

    @contextmanager
    def _genome(self, *, results: bool) -> Iterator[StoredGenome]:
        with using_threads(self._threads):
            yield StoredGenome(self._connection, self._name, self._naming, results=results)


def _narrowed(selection: Selection, paths: Sequence[PathName]) -> Selection | None:
    """To the names that these paths have. None if it chooses none of them."""
    known = {text for name in paths for text in (name.sample, name.haplotype)}
    samples = [name for name in selection.samples if name in known]
    excluded = [name for name in selection.exclude_samples if name in known]
    if selection.samples and not samples:
        return None
    return Selection(samples=samples, exclude_samples=excluded)


def _written(pieces: Sequence[StoredPiece], request: Request, folder: Path) -> Iterator[Finished]:
    with stage("Writing members", len(pieces)) as advance:
        for number, piece in enumerate(pieces):
            place = folder / str(number)
            receipt = Receipt(None, {}, piece.extent, Account())
            with holding_messages() as warnings:
                if piece.has(request.selection.region):
                    with piece.opened(results=request.needs_results) as origin:
                        receipt = write_part(origin, piece.share, piece.extent, request, place)
                    return_freed_memory()
            yield Finished(piece.file, place, receipt, warnings)
            advance(1)
