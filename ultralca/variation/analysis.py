"""Everything that can be known about a graph's snarls, each part computed when first asked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ultralca.arrays import Flags, Int32
from ultralca.arrays.threads import both
from ultralca.engine.search import Search
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import are_known
from ultralca.machine import return_freed_memory
from ultralca.progress import stage
from ultralca.variation.alleles.sites import Sites, find_sites
from ultralca.variation.alleles.spelling import refusal_to_spell
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.alleles.tracing import trace_paths
from ultralca.variation.alleles.walk_counts import Walks, count_walks, frontier_map
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.joint_metadata import (
    JointMetadata,
    Share,
    metadata_of_shard,
    outline_of,
    share_of,
)
from ultralca.variation.paths.metadata import PathMetadata, path_metadata, takes_walks
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.reference import Reference, lay_out_reference
from ultralca.variation.variants.model import Decomposition
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

if TYPE_CHECKING:
    from ultralca.variation.events.catalogue import Catalogue
    from ultralca.variation.variants.reference_path import ReferenceBases


@dataclass(frozen=True, eq=False)
class Analysis:
    graph: Pangenome
    find_snarls: Callable[[], Search]
    naming: Naming = field(default_factory=Naming)
    given_share: Share | None = None  # of a member of a dataset, in place of `naming`

    def prepare(self, *, for_variants: bool = False) -> None:
        """Compute side by side what any VCF needs before it reads the samples' paths."""

        def read_reference() -> None:
            _ = self.junctions.overlaps, self.reference, self.refusal
            if for_variants and self.has_variants:
                _ = self.reference_bases

        both(lambda: self.search.snarls.nesting, read_reference)

    def complete(self) -> None:
        """Compute every part now: before threads share the analysis, or anything is written."""
        _ = self.search, self.junctions.overlaps
        both(lambda: self.reference, lambda: self.search.snarls.nesting)
        both(lambda: self.sites, lambda: self.walks)  # beside the tracing, they add to its peak
        both(lambda: self.alleles, self._complete_all_but_alleles)
        if len(self.alleles.keys):
            both(lambda: self.alleles.bulky, lambda: (self.alleles.token_counts, self.has_sequence))

    def _complete_all_but_alleles(self) -> None:
        """Beside the tracing, which begins on one thread."""
        _ = self.search.trivial
        _ = self.sites.placed_by, self.sites.parent, self.sites.rank

    @cached_property
    def junctions(self) -> Junctions:
        return Junctions(self.graph)

    @cached_property
    def search(self) -> Search:
        return self.find_snarls()

    @cached_property
    def share(self) -> Share | None:
        """What the paths mean within a dataset, or within the file that this was cut from."""
        whole = self.graph.whole
        if self.given_share or whole is None:
            return self.given_share
        return share_of(whole, JointMetadata([outline_of(whole)], self.naming))

    @cached_property
    def metadata(self) -> PathMetadata:
        if self.share is None:
            return path_metadata(self.junctions, self.naming)
        return metadata_of_shard(self.junctions, self.share)

    @cached_property
    def reference(self) -> Reference:
        return lay_out_reference(self.metadata)

    @cached_property
    def walks(self) -> Walks:
        graph, search, overlaps = self.graph, self.search, self.junctions.overlaps
        with stage("Counting walks"):
            return count_walks(
                graph.adjacency, graph.lengths, overlaps, search.snarls, search.ultrabubble
            )

    @cached_property
    def sites(self) -> Sites:
        reference = self.reference
        with stage("Placing snarls"):
            return find_sites(self.search.snarls, self._frontier(), self.graph.lengths, reference)

    @cached_property
    def alleles(self) -> Alleles:
        return trace_paths(self.metadata, self.reference, self.sites, self._frontier())

    @cached_property
    def written_alleles(self) -> Alleles:
        """Those of VCF and FASTA. With no sample to take them from, they are the graph's walks."""
        if not self.has_only_walks:
            return self.alleles
        from ultralca.variation.alleles.listed_walks import list_walks

        with stage("Listing walks"):
            return list_walks(self.junctions, self.reference, self.sites, self.alleles)

    @cached_property
    def reference_bases(self) -> "ReferenceBases":
        """Of a graph with no `refusal`."""
        from ultralca.variation.variants.reference_path import reference_bases

        with stage("Spelling the reference"):
            return reference_bases(self.junctions, self.reference)

    @cached_property
    def decomposition(self) -> Decomposition:
        """The variants, of a graph with no `refusal`."""
        from ultralca.variation.variants.decomposition import decompose

        bases, nesting = self.reference_bases, self.search.snarls.nesting
        found = decompose(self.metadata, self.reference, bases, nesting, self._frontier())
        return_freed_memory()
        return found

    @cached_property
    def _catalogue(self) -> "Catalogue":
        return self._find_events(EventRules())

    def catalogue_by(self, rules: EventRules) -> "Catalogue":
        """Returns the events, of a graph that `has_variants`."""
        return self._catalogue if rules == EventRules() else self._find_events(rules)

    @cached_property
    def structures(self) -> Int32:
        """Of each of `alleles`, by key."""
        return self.structures_of(self.alleles, STRUCTURAL_LENGTH)

    def structures_of(self, alleles: Alleles, size: int) -> Int32:
        """Returns each allele's structure, by key.

        Two of one structure differ nowhere by `size` bases.
        """
        from ultralca.variation.events.structures import events_held, find_structures

        held = np.zeros(len(alleles.rows), np.int64)
        if self.has_variants and size <= STRUCTURAL_LENGTH:
            held = events_held(self.sites, alleles, self.decomposition.variants, self._catalogue)
        with stage("Grouping alleles into structures"):
            can_spell = self.refusal is None
            return find_structures(self.junctions, self.sites, alleles, held, size, can_spell)

    @property
    def has_variants(self) -> bool:
        """They need a reference, bases and samples."""
        return not (self.metadata.reference is None or self.refusal or self.has_only_walks)

    @cached_property
    def has_only_walks(self) -> bool:
        """Whether no sample has a path, here or elsewhere in the same file."""
        if self.share is None:
            return takes_walks(self.metadata.roles, self.graph.ranked)
        return self.share.only_walks

    @cached_property
    def has_sequence(self) -> Flags:
        return are_known(self.graph.segment_text().sequences)

    @cached_property
    def refusal(self) -> str | None:
        """Why no allele can be spelled, if none can."""
        return refusal_to_spell(self.junctions, alleles=True)

    def _find_events(self, rules: EventRules) -> "Catalogue":
        from ultralca.variation.events.catalogue import find_events

        found = self.decomposition
        with stage("Finding events and repeats"):
            return find_events(self.reference, self.reference_bases, found, rules)

    def _frontier(self) -> Int32:
        snarls = self.search.snarls
        return frontier_map(self.graph.adjacency.sides, snarls, snarls.nesting.top_down)
