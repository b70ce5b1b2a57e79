"""One variant, event or repeat in words, for a terminal and for the page."""

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.phrases import copy_count, share
from ultralca.variation.tables.repeat_batches import RepeatBatch
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.vocabulary import CLASSES
from ultralca.views.phrases import position, shorten
from ultralca.views.snarl_text import as_text, commas, field

_LONGEST_SEQUENCE = 60


def named_facts(
    row: VariantBatch | RepeatBatch, found: VariantSet, values: Int64
) -> dict[str, str]:
    """Returns what the VCF says of a batch's only variant or repeat.

    `values` are 1 for each carrier, or each haplotype's copies.
    """
    contigs = list(found.contigs)
    if isinstance(row, VariantBatch):
        own = row.variants
        facts = {
            "id": row.ids(contigs)[0],
            "position": _position(contigs[own.contig[0]], own.begin[0], own.end[0]),
            "type": own.type_names[0],
            "length": f"{abs(own.structural.length[0]):,} bp",
            "class": CLASSES[row.labels.event_class[0]],
            "element": row.labels.element[0],
            "repeat": row.labels.repeats[0].replace(",", ", "),
            "frequency": share(int((values == 1).sum()), int((values != NONE).sum())),
        }
        return {key: text for key, text in facts.items() if text}
    loci = row.loci
    return {
        "id": loci.id[0],
        "position": _position(contigs[loci.contig[0]], loci.begin[0], loci.end[0]),
        "unit": f"{loci.unit[0]:,} bp",
        "motifs": _bases(loci.motifs[0]),
        "reference": copy_count(int(row.reference_copies[0])),
    }


def named_text(
    row: VariantBatch | RepeatBatch, found: VariantSet, values: Int64, snarl: str
) -> str:
    def having(value: int) -> list[str]:
        return commas(sorted(found.haplotypes[at].name for at in np.flatnonzero(values == value)))

    facts = named_facts(row, found, values)
    if isinstance(row, VariantBatch):
        facts |= {"ref": _bases(row.variants.ref[0]), "alt": _bases(row.variants.alt[0])}
        haplotypes = field("carriers", *having(1))
    else:
        counts = sorted(set(values.tolist()) - {NONE})
        haplotypes = [line for n in counts for line in field(copy_count(n), *having(n))]
    lines = [facts.pop("id")]
    for name, text in (facts | {"snarl": snarl or "none"}).items():
        lines += field(name, text)
    return as_text([lines, haplotypes])


def _position(contig: str, begin: int, end: int) -> str:
    place = {"contig": contig, "ref_start": begin, "ref_end": end, "on_reference": True}
    return str(position(place))


def _bases(sequence: str) -> str:
    return shorten(sequence, _LONGEST_SEQUENCE) or "(no bases)"
