"""The VCF's header, its sample columns, and names made safe for it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones, offsets_of
from ultralca.arrays.texts import Texts, translated
from ultralca.errors import InputError
from ultralca.formats.vcf.fields import (
    BIALLELIC_FIELDS,
    COUNT_FIELDS,
    OFF_REFERENCE_FIELDS,
    PANEL_FIELDS,
    SITE_FIELDS,
    Field,
)
from ultralca.formats.vcf.variant_fields import VARIANT_FIELDS
from ultralca.variation.selection import Selection
from ultralca.variation.tables.site_batches import Haplotype
from ultralca.variation.vcf_options import VcfOptions
from ultralca.version import __version__

_MOST_PLOIDY = 16
_PLAIN = VcfOptions()
_UNSAFE_IN_CONTIG = re.compile(r"^[*=#]|[^0-9A-Za-z!#$&*+./:;=?@^_|~-]")
_UNSAFE_IN_INFO = re.compile(r'[\x00-\x20\x7f%,;="]')
_IS_UNSAFE_BYTE = np.array([bool(_UNSAFE_IN_INFO.match(chr(byte))) for byte in range(256)])
_IS_UNSAFE_BYTE[ord("\n")] = False  # it parts the rows of some columns, and is in no name


@dataclass(frozen=True, eq=False)
class Samples:
    """Sample s has the slots `offsets[s]:offsets[s + 1]`: one a haplotype, and one a gap."""

    names: list[str]
    offsets: Int64
    haplotypes: Int64  # of each slot, or NONE for a gap
    slot_of: Int32  # each haplotype, or NONE
    shown: Int64  # the slot of each call that a line has; NONE is always `.`
    shown_offsets: Int64  # of each sample's calls

    @classmethod
    def of(
        cls, haplotypes: Sequence[Haplotype], selection: Selection, options: VcfOptions = _PLAIN
    ) -> "Samples":
        """Every selected haplotype but the reference's."""
        chosen = selection.chosen([h.sample for h in haplotypes], [h.name for h in haplotypes])
        labels: dict[str, dict[str, int]] = {}
        for number, haplotype in enumerate(haplotypes):
            if chosen[number] and not haplotype.is_reference:
                labels.setdefault(haplotype.sample, {})[haplotype.label or ""] = number
        names = sorted(labels)
        slots = [_slots(labels[name]) for name in names]
        calls = [_calls(name, own, options) for name, own in zip(names, slots, strict=True)]
        in_slots, offsets = _flattened(slots)
        in_calls, call_offsets = _flattened(calls)
        slot_of = nones(len(haplotypes) + 1)
        slot_of[in_slots] = np.arange(len(in_slots))
        slot_of[NONE] = NONE
        shown = slot_of[in_calls].astype(np.int64)
        return cls(names, offsets, in_slots, slot_of[:-1], shown, call_offsets)

    @property
    def repeats_slots(self) -> bool:
        return bool((self.shown != NONE).sum() > (self.haplotypes != NONE).sum())


def _flattened(lists: list[list[int]]) -> tuple[Int64, Int64]:
    items = np.array([item for own in lists for item in own], np.int64)
    return items, offsets_of(np.array([len(own) for own in lists], np.int64))


def _calls(sample: str, slots: list[int], options: VcfOptions) -> list[int]:
    """The haplotype of each of a sample's calls, or NONE."""
    present = [haplotype for haplotype in slots if haplotype != NONE]
    if options.homozygous and len(present) == 1:
        return present * (options.ploidy or 2)
    if options.ploidy is None:
        return slots
    if len(present) > options.ploidy:
        raise InputError(
            f"The sample {sample!r} has {len(present)} haplotypes, and the ploidy is "
            f"{options.ploidy}; leave some out with --exclude-samples."
        )
    fitting = slots if len(slots) <= options.ploidy else present
    return fitting + [NONE] * (options.ploidy - len(fitting))


def _slots(labels: dict[str, int]) -> list[int]:
    """Haplotype 2 stays second when the graph lacks haplotype 1."""
    counted = [str(number) for number in range(1, _MOST_PLOIDY + 1)]
    wanted = sorted(labels, key=_naturally)
    if labels.keys() <= set(counted):
        wanted = counted[: int(wanted[-1])]
    return [labels.get(label, NONE) for label in wanted]


def _naturally(label: str) -> list[tuple[int, str]]:
    """`hap2` comes before `hap10`."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(part) * (at % 2), part) for at, part in enumerate(parts)]


def header(contigs: Mapping[str, int], samples: Samples, options: VcfOptions) -> bytes:
    own: Sequence[Field] = VARIANT_FIELDS if options.decompose else SITE_FIELDS
    if options.off_reference:
        own = [*own, *OFF_REFERENCE_FIELDS]
    notes = []
    if options.merge_similar:
        notes.append(
            f"##merged=Alleles that differ nowhere by {options.structure_size} bp at a stretch are "
            "written as one. This loses bases, so haplotypes cannot be rebuilt from this file"
        )
    return _header(contigs, samples, own, notes)


def pangenie_headers(contigs: Mapping[str, int], samples: Samples) -> list[bytes]:
    """Of the panel, and of the biallelic file."""
    kinds = PANEL_FIELDS, (*BIALLELIC_FIELDS, *VARIANT_FIELDS)
    return [_header(contigs, samples, own, []) for own in kinds]


def _header(
    contigs: Mapping[str, int], samples: Samples, own: Sequence[Field], notes: Sequence[str]
) -> bytes:
    fields = *COUNT_FIELDS, *own
    columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]
    lines = [
        "##fileformat=VCFv4.3",
        f"##source=UltraLCA {__version__}",
        *notes,
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        *('##INFO=<ID={},Number={},Type={},Description="{}">'.format(*field) for field in fields),
        *(f"##contig=<ID={contig_name(name)},length={size}>" for name, size in contigs.items()),
        "\t".join([*columns, "FORMAT", *samples.names] if samples.names else columns),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def contig_name(name: str) -> str:
    return _UNSAFE_IN_CONTIG.sub(_percent_encoded, name)


def info_texts(texts: Texts) -> Texts:
    """Percent-encode what would end an ID or an INFO value."""
    if not translated(texts.data, _IS_UNSAFE_BYTE.view(np.uint8)).any():
        return texts
    return Texts.of([_UNSAFE_IN_INFO.sub(_percent_encoded, text) for text in texts.to_list()])


def contig_in_info(chroms: Texts) -> Texts:
    """These are safe as contig names already, which may have the two that end an INFO value."""
    return Texts.of([name.replace(";", "%3B").replace("=", "%3D") for name in chroms.to_list()])


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode())
