"""The choices that users make, as they type them. This module loads no numba and no driver."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.output import biallelic_beside, check_output
from ultralca.formats.suffixes import PAGE, PICTURE, check_suffix, warn_of_suffix
from ultralca.store.asking.library import all_queries, get_query, is_name
from ultralca.variation.paths.naming import Naming
from ultralca.variation.request import CACTUS, ON_REFERENCE, ContigNames, Format, PathLike, Request
from ultralca.variation.selection import Option, Selection, VcfOptions, option

# What the CLI and the service need of the layers below, before they do any work.
__all__ = [
    "CACTUS",
    "PAGE",
    "PICTURE",
    "Format",
    "Method",
    "all_queries",
    "biallelic_beside",
    "check_output",
    "check_suffix",
    "get_query",
    "is_name",
    "warn_of_suffix",
]

Names = str | Sequence[str] | None


class Flag(NamedTuple):
    """An option of `find` and `export`, with `_` for `-`."""

    name: str
    type: Any
    default: Any
    option: Option


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """All the flags of an export. One that would have no effect is refused at once."""

    format: Format = option(
        "tsv",
        "tsv, json: a row a snarl. pairs: its two sides. vg-json: as `vg view -Rj`. bed, vcf: on "
        "the reference. fasta: alleles. gfa: the graph. reference: a FASTA to go with the VCF. "
        "pangenie: its two VCFs. repeats: a VCF of tandem repeats.",
    )
    selection: Selection = field(default_factory=Selection)
    contig_names: ContigNames = option(
        "full", "vcf, bed, reference: short is chr1 for GRCh38#0#chr1."
    )
    vcf: VcfOptions = field(default_factory=VcfOptions)
    paths: bool = option(False, "fasta: the paths, whole or in a --gene or --region.")
    bubble: str | None = option(None, "gfa: one snarl, with a colour CSV beside -o.", "ID")
    context: int = option(0, "--bubble: so many links around it.", "N", least=0)

    @classmethod
    def from_flags(cls, given: Mapping[str, Any]) -> ExportOptions:
        """Takes the values of `export_flags`, and ignores any others."""
        options: ExportOptions = _from_flags(cls, given)
        return options

    def __post_init__(self) -> None:
        Request(self.format, self.selection, self.contig_names, self.vcf)
        for message, applies in self._misuses().items():
            if applies:
                raise InputError(message)

    @property
    def is_of_region(self) -> bool:
        """Whether the haplotypes' own sequences of a gene or a region are asked for."""
        has_place = self.selection.gene is not None or self.selection.region is not None
        return has_place and (self.paths or self.format == "gfa") and self.bubble is None

    def _misuses(self) -> dict[str, bool]:
        format = self.format
        has_bubble = self.bubble is not None
        filters = replace(self.selection, samples=(), exclude_samples=(), groups=(), by=None)
        if self.is_of_region:
            filters = replace(filters, region=None, gene=None)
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
            "--contig-names goes with --format vcf, bed, reference, pangenie or repeats.": (
                self.contig_names != "full" and format not in ON_REFERENCE
            ),
        }


def export_flags(options: type = ExportOptions) -> list[Flag]:
    """Returns a flag for each field that declares an option, at any depth."""
    flags = []
    for own, kind in _typed_fields(options):
        if not own.metadata:
            flags += export_flags(kind)
        elif own.default == ():
            flags.append(Flag(_flag_of(own), list[str] | None, None, own.metadata["option"]))
        elif own.metadata["option"].is_file:
            flags.append(Flag(_flag_of(own), Path | None, None, own.metadata["option"]))
        else:
            default = False if kind is bool else own.default
            flags.append(Flag(_flag_of(own), kind, default, own.metadata["option"]))
    return flags


def naming_of(
    reference: Names, prefix: Names, path_map: PathLike | None, all_paths: bool
) -> Naming:
    def distinct(names: Names) -> tuple[str, ...]:
        return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))

    if path_map is None:
        return Naming(distinct(reference), distinct(prefix), (), all_paths)
    from ultralca.formats.path_map import read_path_map

    return Naming(distinct(reference), distinct(prefix), read_path_map(path_map), all_paths)


def _from_flags(options: type, given: Mapping[str, Any]) -> Any:
    values = {}
    for own, kind in _typed_fields(options):
        if not own.metadata:
            values[own.name] = _from_flags(kind, given)
        elif (value := given.get(_flag_of(own))) is not None:
            values[own.name] = _value_of(own, value)
    return options(**values)


def _value_of(own: Field[Any], typed: Any) -> Any:
    declared: Option = own.metadata["option"]
    if declared.least is not None and typed < declared.least:
        raise InputError(f"--{_flag_of(own).replace('_', '-')} must be {declared.least} or more.")
    if own.default is True:  # a flag can only turn it off
        return not typed
    if own.default != ():
        return typed
    if not declared.choices:  # only the dataset knows whether a comma is part of a name
        return tuple(typed)
    spellings = {word.lower(): word for word in declared.choices}
    return tuple(spellings.get(word.lower(), word) for words in typed for word in words.split(","))


def _flag_of(own: Field[Any]) -> str:
    return own.metadata["option"].flag or own.name


def _typed_fields(options: type) -> list[tuple[Field[Any], Any]]:
    types = get_type_hints(options)
    return [(own, types[own.name]) for own in fields(options)]
