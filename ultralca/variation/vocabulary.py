"""The words and columns of the results. This module loads no numba, so that `--help` can use it."""

from typing import Literal, get_args

Kind = Literal["trivial", "SNP", "MNP", "indel", "structural", "complex"]
AlleleType = Literal["SNP", "MNP", "INS", "DEL", "INV", "DUP", "complex"]
EventClass = Literal["repeat", "duplication", "element", "inversion", "replacement", "other"]

KINDS: tuple[str, ...] = get_args(Kind)
ALLELE_TYPES: tuple[str, ...] = ("REF", *get_args(AlleleType))
CLASSES: tuple[str, ...] = ("", *get_args(EventClass))  # a small variant has none

STRUCTURAL_LENGTH = 50
MOST_LISTED_WALKS = 100  # of a snarl in a graph with no haplotypes

COLUMN_TYPES: dict[str, object] = {
    "id": str,
    "start": str,
    "end": str,
    "ultrabubble": bool,
    "type": str,
    "trivial": bool,
    "reason": str,
    "witness": str,
    "depth": int,
    "top_level": bool,
    "parent": str,
    "chain": int,
    "chain_rank": int,
    "segments": int,
    "bases": int,
    "kind": str,
    "walks": int,
    "walks_saturated": bool,
    "min_length": int,
    "max_length": int,
    "contig": str,
    "ref_start": int,
    "ref_end": int,
    "on_reference": bool,
    "alleles": list[str],
    "allele_lengths": list[int],
    "allele_counts": list[int],
    "call_haplotypes": list[int],
    "call_alleles": list[int],
    "call_crossings": list[int],
}
"""The snarl table, which docs/data-model.md explains."""

DETAIL_TYPES: dict[str, object] = {
    "allele_types": list[str],
    "allele_changes": list[int],
    "allele_copies": list[int],
    "allele_structures": list[int],
    "copy_contigs": list[str],
    "copy_starts": list[int],
    "copy_ends": list[int],
}
"""Further columns, which TSV and JSON do not have."""

ALL_COLUMNS: dict[str, object] = {**COLUMN_TYPES, **DETAIL_TYPES, "number": int}

CALL_COLUMNS = ("call_haplotypes", "call_alleles", "call_crossings")
PLACE_COLUMNS = ("contig", "ref_start", "ref_end", "copy_contigs", "copy_starts", "copy_ends")
