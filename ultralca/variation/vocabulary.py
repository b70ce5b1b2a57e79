"""The words and columns of the results. This module loads no numba, so that `--help` can use it."""

from typing import Literal, get_args

Kind = Literal["trivial", "SNP", "MNP", "indel", "structural", "complex"]

KINDS: tuple[str, ...] = get_args(Kind)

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
