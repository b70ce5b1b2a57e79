"""The snarl table behind one interface, and the results of a file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial

from ultralca.engine.analysis import Analysis
from ultralca.engine.columns import snarl_table
from ultralca.engine.pangenome import Pangenome
from ultralca.engine.table import ReadRows


@dataclass(frozen=True)
class Sheet:
    count: int
    read: ReadRows
    contigs: Callable[[], Sequence[str]]
    haplotypes: Callable[[], Sequence[str]]

    @classmethod
    def of(cls, analysis: Analysis) -> "Sheet":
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
    def sheet(self, columns: Sequence[str]) -> Iterator[Sheet]:
        yield Sheet.of(self.found)

    def analysis(self) -> AbstractContextManager[Analysis]:
        return nullcontext(self.found)

    def graph(self) -> AbstractContextManager[Pangenome]:
        return nullcontext(self.found.graph)
