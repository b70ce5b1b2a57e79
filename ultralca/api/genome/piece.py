"""The work on one piece: read it, analyse it, and write its part."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ultralca.api.analysing import analyse, candidate_pairs
from ultralca.api.genome.inputs import Input, Reader, checksum
from ultralca.api.options import PathLike, Recipe
from ultralca.api.results import exports
from ultralca.api.results.origins import InMemory, Origin
from ultralca.api.results.request import Request
from ultralca.arrays.texts import Texts
from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.account import Account
from ultralca.formats.gbz.pieces import Span
from ultralca.formats.output import open_output
from ultralca.formats.parts.sections import part_writers
from ultralca.graph.pangenome import Pangenome
from ultralca.variation.analysis import PieceAnalysis
from ultralca.variation.paths.joint_roster import Share
from ultralca.variation.positions.regions import reference_region
from ultralca.variation.tables.site_batches import Haplotype


class Job(NamedTuple):
    """What every piece of some files is asked for."""

    request: Request
    method: Method
    snarls: PathLike


class Stretch(NamedTuple):
    """One path of the reference."""

    contig: str
    short_name: str
    begin: int
    end: int
    path: int | None  # its number in the file; None for rGFA's rank 0


class Extent(NamedTuple):
    """What joining needs to know of a piece."""

    stretches: list[Stretch]
    segment_names: list[str]  # the first and the last, by length and then by letters
    chains: int = 0  # the next piece of the same graph numbers its own after these

    @classmethod
    def from_json(cls, value: Any) -> "Extent":
        stretches, segment_names, chains = value
        return cls([Stretch(*row) for row in stretches], segment_names, chains)


class Receipt(NamedTuple):
    """What joining needs to know of a part."""

    checksum: str | None
    sections: dict[str, list[int]]
    extent: Extent
    account: Account

    @classmethod
    def from_json(cls, value: Any) -> "Receipt":
        checksum, sections, extent, account = value
        return cls(checksum, sections, Extent.from_json(extent), Account.from_json(account))


def write_part(
    origin: Origin, share: Share, extent: Extent, request: Request, place: Path
) -> Receipt:
    """As one whole graph is written. A piece that lacks the region writes nothing."""
    hidden = set(share.reference_haplotypes)
    among = [Haplotype(h.sample, h.label, n in hidden) for n, h in enumerate(share.haplotypes)]
    request = replace(request, among=among)
    region = request.selection.region
    contigs = [stretch.contig for stretch in extent.stretches]
    account = Account()
    with open_output(place) as file, part_writers(file, request.format) as (parts, sections):
        if region is None or _has_region(contigs, region):
            account = exports.write(origin, request, *parts)
    return Receipt(checksum(place), sections, extent, account)


@dataclass(frozen=True)
class Piece:
    file: Input
    span: Span | None
    share: Share
    job: Job

    def write(self, reader: Reader, place: Path) -> Receipt:
        if not place.parent.is_dir():
            raise InputError(
                f"A worker cannot see {str(place.parent)!r}; give -o a file in a shared folder."
            )
        request, method, snarls = self.job
        graph = reader.read(self.file, self.span)
        search = analyse(graph, Recipe(method), candidate_pairs(graph, snarls)).search
        analysis = PieceAnalysis(graph, search, share=self.share)
        return write_part(InMemory(analysis), self.share, self._extent(analysis), request, place)

    def _extent(self, analysis: PieceAnalysis) -> Extent:
        request = self.job.request
        stretches = self._stretches(analysis) if request.needs_reference else []
        chains = 0
        if request.format in ("tsv", "json"):
            chains = int(analysis.search.snarls.nesting.chain.max(initial=-1)) + 1
        return Extent(stretches, _name_range(analysis.graph), chains)

    def _stretches(self, analysis: PieceAnalysis) -> list[Stretch]:
        reference, rows = analysis.reference, analysis.roster.reference_rows.tolist()
        paths: list[int | None] = [self.span.paths[row] if self.span else row for row in rows]
        paths += [None] * (len(reference.names) - len(paths))
        return [
            Stretch(name.sequence, name.contig, name.start, name.start + size, path)
            for name, size, path in zip(
                reference.names, reference.sizes.tolist(), paths, strict=True
            )
        ]


def _has_region(contigs: list[str], region: str) -> bool:
    """A region that no piece has is refused for the whole."""
    found = reference_region(region, contigs)
    return found is not None and not set(found.contigs).isdisjoint(contigs)


def _name_range(graph: Pangenome) -> list[str]:
    def of_size(names: Texts, size: int) -> Any:
        begin = names.begin[names.sizes == size]
        return np.lib.stride_tricks.sliding_window_view(names.data, size)[begin].view(f"S{size}")

    shortest, longest = (of_size(graph.names, int(f(graph.names.sizes))) for f in (np.min, np.max))
    return [shortest.flat[shortest.argmin()].decode(), longest.flat[longest.argmax()].decode()]
