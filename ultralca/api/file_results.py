"""The snarl table behind one interface, and the results of a file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial

from ultralca.arrays.table import ReadRows
from ultralca.graph.pangenome import Pangenome
from ultralca.variation.analysis import Analysis
from ultralca.variation.snarl_table import snarl_table


@dataclass(frozen=True)
class SnarlRows:
    count: int
    read: ReadRows
    contigs: Callable[[], Sequence[str]]
    haplotypes: Callable[[], Sequence[str]]

    @classmethod
    def of(cls, analysis: Analysis) -> "SnarlRows":
        return cls(
            len(analysis.search.snarls),
            partial(snarl_table, analysis),
            lambda: list(analysis.reference.contigs),
            lambda: [name.haplotype for name in analysis.haplotypes],
        )


@dataclass(frozen=True)
class InMemory:
    found: Analysis

    @contextmanager
    def snarl_rows(self, columns: Sequence[str]) -> Iterator[SnarlRows]:
        yield SnarlRows.of(self.found)

    def analysis(self) -> AbstractContextManager[Analysis]:
        return nullcontext(self.found)

    def graph(self) -> AbstractContextManager[Pangenome]:
        return nullcontext(self.found.graph)
