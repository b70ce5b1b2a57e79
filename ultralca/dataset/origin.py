"""All that the files of one member are made from, worked out from its graph."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import ReadRows
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import once
from ultralca.errors import InputError
from ultralca.graph.ids import id_spellings, no_such_snarl
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import snarl_ids
from ultralca.variation.alleles.spelling import cannot_spell
from ultralca.variation.analysis import Analysis
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.naming import PathRow
from ultralca.variation.paths.reference import all_path_lengths
from ultralca.variation.positions.held_paths import HeldPaths
from ultralca.variation.positions.lifting import PathReader
from ultralca.variation.regions import ReferenceSpan, Region
from ultralca.variation.tables.cover import Cover, find_cover
from ultralca.variation.tables.fasta_batches import AlleleSequences, allele_sequences
from ultralca.variation.tables.off_reference import OffReference, off_reference
from ultralca.variation.tables.repeat_batches import RepeatSet
from ultralca.variation.tables.similar_alleles import merged, representative_finder
from ultralca.variation.tables.site_batches import SiteBatch, SiteSet, site_set
from ultralca.variation.tables.snarl_table import snarl_table
from ultralca.variation.tables.top_sites import TopSites, top_sites
from ultralca.variation.tables.unmatched import Unmatched, find_unmatched
from ultralca.variation.tables.variant_batches import VariantMaker, VariantSet
from ultralca.variation.variants.model import Coverage


@dataclass(frozen=True)
class SnarlRows:
    """The snarl table, or a part that has all the rows of some region."""

    count: int
    read: ReadRows
    contigs: Callable[[], dict[str, str]]  # of the reference, with their short names
    haplotypes: Callable[[], Sequence[str]]  # as the calls number them


class NoSamplesError(InputError):
    """One such graph need not stop the export of a whole genome."""


class Origin:
    """Works everything out from the graph, which is read when it is first needed."""

    _cuts_as_stored = False  # its batches must be those of the database, to stand in for some

    def __init__(self, analyse: Callable[[], Analysis], *, is_part: bool = False) -> None:
        self.is_part = is_part  # it has only some regions of its file
        self._analyse = once(analyse)
        self._makers: dict[EventRules, VariantMaker] = {}

    @property
    def analysis(self) -> Analysis:
        return self._analyse()

    @property
    def found(self) -> Analysis:
        """The analysis, for those who need more of it than the graph and its paths."""
        return self.analysis

    def check_unedited(self) -> None:
        """Fails if the results are no longer those of the graph."""

    def paths(self) -> PathReader:
        return self._held_paths

    def path_rows(self) -> list[PathRow]:
        """Returns how each path was understood, in the form of a path map."""
        analysis = self.analysis
        _ = analysis.reference  # for its warnings
        return analysis.metadata.path_rows(all_path_lengths(analysis.junctions))

    def reference_spans(self) -> list[ReferenceSpan]:
        reference = self.analysis.reference
        paths = self.analysis.metadata.reference_rows.tolist()
        return [
            ReferenceSpan(name.sequence, name.contig, name.start, name.start + size, path)
            for name, size, path in zip_longest(reference.names, reference.sizes.tolist(), paths)
        ]

    def segment_names(self) -> list[str]:
        """Returns the first and the last, by length and then by letters."""
        names = self.analysis.graph.names

        def of_size(size: int) -> Any:
            begin = names.begin[names.sizes == size]
            return sliding_window_view(names.data, size)[begin].view(f"S{size}")

        shortest = of_size(int(names.sizes.min()))
        longest = of_size(int(names.sizes.max()))
        return [shortest.flat[shortest.argmin()].decode(), longest.flat[longest.argmax()].decode()]

    def snarl_rows(self, columns: Sequence[str], region: Region | None) -> SnarlRows:
        found = self.found
        return SnarlRows(
            len(found.search.snarls),
            partial(snarl_table, found),
            lambda: dict(zip(found.reference.contigs, found.reference.short_names, strict=True)),
            lambda: [name.haplotype for name in found.metadata.haplotypes],
        )

    def sites(self, merging: int | None = None) -> SiteSet:
        """Returns the sites.

        With `merging`, one allele stands for those that differ by fewer bases.
        """
        self._check_for_vcf()
        sites = site_set(self.found, as_stored=self._cuts_as_stored)
        return replace(sites, batch=self._merged(sites.batch, merging))

    def off_reference(self, merging: int | None) -> OffReference:
        sites = off_reference(self.found, self.cover())
        return replace(sites, batch=self._merged(sites.batch, merging))

    @property
    def has_variants(self) -> bool:
        return self.found.has_variants

    def variants(self, rules: EventRules, *, with_events: bool = False) -> VariantSet:
        """Only one that is asked for `with_events` is sure to have them."""
        return self._maker(rules).every

    def repeats(self, rules: EventRules) -> RepeatSet:
        return self._maker(rules).repeats

    def coverage(self) -> Coverage:
        return self.found.decomposition.coverage

    def top_sites(self) -> TopSites:
        return top_sites(self.found)

    def cover(self) -> Cover:
        if self.found.refusal:
            raise cannot_spell(self.found.refusal)
        self._check_for_samples()
        self.found.complete()
        return find_cover(self.found)

    def unmatched(self) -> Unmatched:
        return find_unmatched(self.found)

    def alleles(self) -> AlleleSequences:
        if self.found.refusal:
            raise cannot_spell(self.found.refusal)
        return allele_sequences(self.found)

    def neighbourhood(self, snarl_id: str, context: int) -> tuple[Pangenome, Int32]:
        """Returns one snarl and so many links around it, and each segment's role."""
        from ultralca.conversions import subgraph
        from ultralca.graph.neighbourhood import roles_around

        graph, snarls = self.found.graph, self.found.search.snarls
        ids = snarl_ids(graph.names, snarls.start, snarls.end)
        row = int(NameIndex(ids).find(Texts.of(id_spellings(snarl_id))).max())
        if row == NONE or not snarls.genuine[row]:
            raise no_such_snarl(snarl_id)
        roles = roles_around(graph.adjacency, int(snarls.start[row]), int(snarls.end[row]), context)
        return subgraph(graph, np.flatnonzero(roles)), roles[roles > 0]

    def part(self, segments: Int64, paths: Sequence[int]) -> Pangenome:
        """Returns some sorted segments, with their links and what these paths have of them."""
        from ultralca.conversions import subgraph

        graph = self.analysis.graph
        return subgraph(replace(graph, paths=graph.paths.take(np.array(paths, np.int64))), segments)

    @cached_property
    def _held_paths(self) -> HeldPaths:
        return HeldPaths(self.analysis.metadata, self.analysis.reference)

    def _maker(self, rules: EventRules) -> VariantMaker:
        if rules not in self._makers:
            self._check_for_vcf(for_variants=True)
            self._check_for_samples()
            self._makers[rules] = VariantMaker(self.found, rules)
        return self._makers[rules]

    def _merged(
        self, batch: Callable[[int], SiteBatch], size: int | None
    ) -> Callable[[int], SiteBatch]:
        if size is None:
            return batch
        representatives = representative_finder(self.found, size)
        return lambda number: merged(own := batch(number), representatives(own))

    def _check_for_samples(self) -> None:
        if self.found.has_only_walks:
            raise NoSamplesError(
                "Variants, and contigs off the reference, come from the paths of samples, and this "
                "graph has none; the default VCF lists its walks."
            )

    def _check_for_vcf(self, *, for_variants: bool = False) -> None:
        if self.found.metadata.reference is None:
            raise no_reference("A VCF")
        self.found.prepare(for_variants=for_variants)
        # A member of a genome may lack the reference, and then has nothing to spell.
        if self.found.refusal and self.found.reference.names:
            raise cannot_spell(self.found.refusal)


def no_reference(subject: str) -> InputError:
    return InputError(
        f"{subject} needs a reference, and this graph has no sample's path and no rGFA tags; "
        "--format tsv lists its snarls without positions."
    )
