"""The VCF's header, its sample columns, and names made safe for it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.variation.selection import Selection
from ultralca.variation.tables.site_batches import Haplotype
from ultralca.variation.vcf_options import VcfOptions
from ultralca.variation.vocabulary import MOST_LISTED_WALKS
from ultralca.version import __version__

_MOST_PLOIDY = 16
_PLAIN = VcfOptions()
_UNSAFE_IN_CONTIG = re.compile(r"^[*=#]|[^0-9A-Za-z!#$&*+./:;=?@^_|~-]")
_UNSAFE_IN_INFO = re.compile(r'[\x00-\x20\x7f%,;="]')
_IS_UNSAFE_BYTE = np.array([bool(_UNSAFE_IN_INFO.match(chr(byte))) for byte in range(256)])
_IS_UNSAFE_BYTE[ord("\n")] = False  # it parts the rows of some columns, and is in no name

_FIELDS = (
    ("AC", "A", "Integer", "Haplotypes that carry each alternate allele"),
    ("AF", "A", "Float", "AC divided by AN"),
    ("AN", "1", "Integer", "Haplotypes with a called allele"),
    ("NS", "1", "Integer", "Samples with a called allele"),
    ("AT", "R", "String", "Each allele's walk through the graph"),
    ("LV", "1", "Integer", "How many records this one is nested in (0 is the top level)"),
    ("PS", "1", "String", "ID of the record that this one is nested in"),
    ("TYPE", "A", "String", "SNP, MNP, INS, DEL, INV, DUP or complex"),
    ("DLEN", "A", "Integer", "Length of the alternate allele less that of REF"),
    ("SNARL", "1", "String", "ultrabubble, or why it is none: cycle, inversion, tip or type"),
    ("RC", "1", "Integer", "Times that the reference crosses the snarl, if over 1"),
    ("COPY", "1", "Integer", "Which of those crossings this is, from 1"),
    (
        "WALKS",
        "1",
        "String",
        f"some: the snarl has a cycle or over {MOST_LISTED_WALKS} walks, and not all are alleles",
    ),
    ("CONFLICT", ".", "String", "Samples with a haplotype that has no single allele here"),
)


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
    columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]
    lines = [
        "##fileformat=VCFv4.3",
        f"##source=UltraLCA {__version__}",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        *('##INFO=<ID={},Number={},Type={},Description="{}">'.format(*field) for field in _FIELDS),
        *(f"##contig=<ID={contig_name(name)},length={size}>" for name, size in contigs.items()),
        "\t".join([*columns, "FORMAT", *samples.names] if samples.names else columns),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def contig_name(name: str) -> str:
    return _UNSAFE_IN_CONTIG.sub(_percent_encoded, name)


def info_texts(texts: Texts) -> Texts:
    """Percent-encode what would end an ID or an INFO value."""
    if not _IS_UNSAFE_BYTE.take(texts.data).any():
        return texts
    return Texts.of([_UNSAFE_IN_INFO.sub(_percent_encoded, text) for text in texts.to_list()])


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode())
