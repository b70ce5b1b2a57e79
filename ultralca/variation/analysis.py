"""Everything that can be known about a graph's snarls, each part computed when first asked for."""

from dataclasses import dataclass
from functools import cached_property

from ultralca.arrays import Int64
from ultralca.engine.search import Search
from ultralca.graph.junctions import link_overlaps
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import log, stage
from ultralca.variation.alleles import Alleles, find_alleles, list_haplotypes
from ultralca.variation.path_names import PathName, parse_path_name
from ultralca.variation.placement import Placement, place
from ultralca.variation.reference import Reference, choose_reference
from ultralca.variation.walks import Walks, count_walks


@dataclass(frozen=True, eq=False)
class Analysis:
    graph: Pangenome
    search: Search
    wanted_reference: str | None = None

    def complete(self) -> None:
        """Compute every part now: before threads share the analysis, or anything is written."""
        _ = self.reference, self.search.causes, self.search.trivial, self.search.snarls.nesting
        _ = self.placement, self.alleles.numbers

    @cached_property
    def overlaps(self) -> Int64:
        return link_overlaps(self.graph)

    @cached_property
    def path_names(self) -> list[PathName]:
        return [parse_path_name(record) for record in self.graph.paths.records]

    @cached_property
    def haplotypes(self) -> list[PathName]:
        return list_haplotypes(self.path_names)

    @cached_property
    def walks(self) -> Walks:
        graph, search = self.graph, self.search
        with stage("Counting walks"):
            return count_walks(
                graph.adjacency, graph.lengths, self.overlaps, search.snarls, search.ultrabubble
            )

    @cached_property
    def reference(self) -> Reference:
        chosen = choose_reference(self.graph, self.path_names, self.overlaps, self.wanted_reference)
        log.info("Reference: %s (%s).", chosen.name or "none", chosen.why)
        return chosen

    @cached_property
    def placement(self) -> Placement:
        return place(self.search.snarls, self.graph.lengths, self.reference)

    @cached_property
    def alleles(self) -> Alleles:
        snarls, walks, reference = self.search.snarls, self.walks, self.reference
        with stage("Tracing haplotypes"):
            return find_alleles(
                self.graph, self.path_names, self.overlaps, snarls, walks, reference
            )
