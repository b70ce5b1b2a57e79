"""The names of paths, as P and W lines would give them."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ultralca.formats.gbz.cursor import Cursor
from ultralca.formats.gbz.damage import require
from ultralca.graph.pangenome import PathRecord

_TAG, _VERSION = 0x6B375E7A, 2
_GENERIC_SAMPLE = "_gbwt_ref"
_NO_PHASE = 0xFFFFFFFF
_FIELD = re.compile(r"[^\x00-\x1f\x7f]+")


@dataclass(frozen=True, eq=False)
class Metadata:
    """Any part may be empty. Numbers then stand in for names."""

    paths: NDArray[np.uint32] = field(default_factory=lambda: np.zeros((0, 4), np.uint32))
    """A row a path: sample, contig, haplotype and start."""
    samples: list[str] = field(default_factory=list)
    contigs: list[str] = field(default_factory=list)

    def record(self, path: int, bases: int | None) -> PathRecord:
        """The end is `*` where the bases have not been counted."""
        if not len(self.paths):
            return PathRecord("P", (str(path),), "*")
        sample, contig, phase, start = self.paths[path].tolist()
        sample, contig = _name(self.samples, sample), _name(self.contigs, contig)
        if sample == _GENERIC_SAMPLE:
            return PathRecord("P", (f"{contig}[{start}]" if start else contig,), "*")
        phase = 0 if phase == _NO_PHASE else phase
        end = "*" if bases is None else str(start + bases)
        return PathRecord("W", (sample, str(phase), contig, str(start), end))


def read_metadata(cursor: Cursor, paths: int) -> Metadata:
    size = cursor.number()
    if not size:
        return Metadata()
    end = cursor.at + 8 * size
    require(cursor.version(_TAG, "metadata") == _VERSION, "the metadata has a wrong version")
    sample_count, _, contig_count, _ = cursor.words(4).tolist()
    names = cursor.words(2 * cursor.number()).view(np.uint32).reshape(-1, 4)
    samples, contigs = cursor.dictionary(), cursor.dictionary()
    require(cursor.at == end and len(names) in (0, paths), "the metadata has a wrong size")
    for column, strings, count in ((0, samples, sample_count), (1, contigs, contig_count)):
        known = len(strings) in (0, count) and int(names[:, column].max(initial=0)) < count
        require(known or not len(names), "a path has an unknown sample or contig")
        require(all(map(_FIELD.fullmatch, strings)), "a sample or contig has no proper name")
    return Metadata(names, samples, contigs)


def header_line(tags: dict[str, str]) -> str:
    if not (samples := " ".join(tags.get("reference_samples", "").split())):
        return "H\tVN:Z:1.1"
    require(_FIELD.fullmatch(samples), "a reference sample has no proper name")
    return f"H\tVN:Z:1.1\tRS:Z:{samples}"


def _name(names: list[str], number: int) -> str:
    return names[number] if names else str(number)
