"""One variant, event or repeat in words, for a terminal and for the page."""

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.variation.tables.repeat_batches import RepeatBatch
from ultralca.variation.tables.variant_batches import VariantBatch, VariantSet
from ultralca.variation.vocabulary import ALLELE_TYPES, CLASSES
from ultralca.views.phrases import position, share, shorten
from ultralca.views.snarl_text import as_text, commas, field

_LONGEST_SEQUENCE = 60


def variant_facts(
    row: VariantBatch, contigs: list[str], carriers: int, called: int
) -> dict[str, str]:
    """Returns what the VCF says of a batch's only variant."""
    is_structural, types, lengths = row.variants.structural
    facts = {
        "id": row.ids(contigs)[0],
        "type": types[0] or ALLELE_TYPES[row.variants.type[0]],
        "length": f"{abs(lengths[0]):,} bp" if is_structural[0] else "",
        "class": CLASSES[row.labels.event_class[0]],
        "element": row.labels.element[0],
        "repeat": row.labels.repeats[0].replace(",", ", "),
        "frequency": share(carriers, called),
    }
    return {key: text for key, text in facts.items() if text}


def named_text(
    row: VariantBatch | RepeatBatch, found: VariantSet, values: Int64, snarl: str
) -> str:
    """`values` are 1 for each carrier, or each haplotype's copies."""

    def having(value: int) -> list[str]:
        return commas(sorted(found.haplotypes[at].name for at in np.flatnonzero(values == value)))

    contigs = list(found.contigs)
    if isinstance(row, VariantBatch):
        own = row.variants
        facts = variant_facts(row, contigs, int((values == 1).sum()), int((values != NONE).sum()))
        facts |= {"ref": _bases(own.ref[0]), "alt": _bases(own.alt[0])}
        place = own.contig[0], own.begin[0], own.end[0]
        haplotypes = field("carriers", *having(1))
    else:
        loci = row.loci
        facts = {"id": loci.id[0], "unit": f"{loci.unit[0]:,} bp", "motifs": _bases(loci.motifs[0])}
        facts["reference"] = f"{row.reference_copies[0]:,} copies"
        place = loci.contig[0], loci.begin[0], loci.end[0]
        counts = sorted(set(values.tolist()) - {NONE})
        haplotypes = [line for n in counts for line in field(f"{n:,} copies", *having(n))]
    where = {"contig": contigs[place[0]], "ref_start": place[1], "ref_end": place[2]}
    lines = [facts.pop("id"), *field("position", str(position(where | {"on_reference": True})))]
    for name, text in (facts | {"snarl": snarl or "none"}).items():
        lines += field(name, text)
    return as_text([lines, haplotypes])


def _bases(sequence: str) -> str:
    return shorten(sequence, _LONGEST_SEQUENCE) or "(no bases)"
