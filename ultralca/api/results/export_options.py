"""The options of `find` and `export` as people type them. This module loads no numba."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from ultralca.api.options import ALLELE_TYPES, KINDS, ContigNames, Format, Selection, VcfOptions
from ultralca.api.results.request import ON_REFERENCE, Request
from ultralca.errors import InputError

if TYPE_CHECKING:
    from ultralca.api.results.results import Results
    from ultralca.formats.output import Destination


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """A field for each flag. An option that would have no effect is refused at once."""

    format: Format = "tsv"
    all: bool = False
    no_trivial: bool = False
    top_level: bool = False
    region: str | None = None
    gene: str | None = None
    kind: list[str] | None = None
    min_length: int | None = None
    max_depth: int | None = None
    ultrabubbles_only: bool = False
    max_allele_length: int | None = None
    allele_type: list[str] | None = None
    samples: list[str] | None = None
    exclude_samples: list[str] | None = None
    group: list[str] | None = None
    by: str | None = None
    contig_names: ContigNames = "full"
    decompose: bool = False
    merge_similar: bool = False
    structure_size: int = VcfOptions.structure_size
    off_reference: bool = False
    star_alleles: bool = False
    ploidy: int | None = None
    homozygous: bool = False
    max_missing: float | None = None
    paths: bool = False
    bubble: str | None = None
    context: int = 0

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> ExportOptions:
        """From these values and others."""
        return cls(**{f.name: given[f.name] for f in fields(cls) if f.name in given})

    def __post_init__(self) -> None:
        Request(self.format, self.selection, self.contig_names, self.vcf)
        for name in ("max_depth", "max_allele_length", "context"):
            if (getattr(self, name) or 0) < 0:
                raise InputError(f"--{name.replace('_', '-')} must be 0 or more.")
        for message, applies in self._misuses().items():
            if applies:
                raise InputError(message)

    @property
    def selection(self) -> Selection:
        return Selection(
            rejected=self.all,
            trivial=not self.no_trivial,
            top_level=self.top_level,
            region=self.region,
            gene=self.gene,
            kinds=_listed(self.kind, KINDS),
            min_length=self.min_length,
            max_depth=self.max_depth,
            ultrabubbles_only=self.ultrabubbles_only,
            max_allele_length=self.max_allele_length,
            allele_types=_listed(self.allele_type, ALLELE_TYPES),
            samples=_listed(self.samples),
            exclude_samples=_listed(self.exclude_samples),
            groups=_listed(self.group),
            by=self.by,
        )

    @property
    def vcf(self) -> VcfOptions:
        return VcfOptions(**{f.name: getattr(self, f.name) for f in fields(VcfOptions)})

    def write(self, results: Results, output: Destination) -> None:
        if self.paths:
            results.write_paths(output, self.selection)
        elif self.bubble is not None:
            results.write_bubble(output, self.bubble, context=self.context)
        else:
            results.write(
                output, self.format, self.selection, contig_names=self.contig_names, vcf=self.vcf
            )

    def _misuses(self) -> dict[str, bool]:
        format = self.format
        has_bubble = self.bubble is not None
        filters = replace(self.selection, samples=(), exclude_samples=(), groups=(), by=None)
        return {
            "--paths goes with --format fasta.": self.paths and format != "fasta",
            "--bubble goes with --format gfa.": has_bubble and format != "gfa",
            "--context goes with --bubble.": self.context > 0 and not has_bubble,
            "Filters choose snarls, so they do not apply to a graph or to whole paths.": (
                (self.paths or format in ("gfa", "reference")) and filters != Selection()
            ),
            "Samples cannot be chosen for --bubble or --format reference.": (
                (has_bubble or format == "reference") and self.selection.chooses_samples
            ),
            "--contig-names goes with --format vcf, bed, reference or pangenie.": (
                self.contig_names != "full" and format not in ON_REFERENCE
            ),
        }


def _listed(given: list[str] | None, known: Sequence[str] = ()) -> tuple[Any, ...]:
    """An option may be repeated, or hold commas. A known word may be in any case."""
    spellings = {word.lower(): word for word in known}
    return tuple(
        spellings.get(word.lower(), word) for words in given or () for word in words.split(",")
    )
