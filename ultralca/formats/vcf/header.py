"""The VCF's header with its INFO fields, and names made safe for it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ultralca.arrays.texts import Texts, translated
from ultralca.variation.records.samples import Samples
from ultralca.variation.request import Request
from ultralca.variation.vocabulary import CLASSES, MOST_LISTED_WALKS
from ultralca.version import __version__

Field = tuple[str, str, str, str]

COUNT_FIELDS = (
    ("AC", "A", "Integer", "Haplotypes that carry each alternate allele"),
    ("AF", "A", "Float", "AC divided by AN"),
    ("AN", "1", "Integer", "Haplotypes with a called allele"),
    ("NS", "1", "Integer", "Samples with a called allele"),
)
SITE_FIELDS = (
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
OFF_REFERENCE_FIELDS = (
    ("REFCHROM", "1", "String", "Of a record off the reference: the contig of the site around it"),
    ("REFSTART", "1", "Integer", "The first base of that site; for an insertion, the one before"),
    ("REFEND", "1", "Integer", "The last base of that site"),
)
PANEL_FIELDS = (
    ("ID", "A", "String", "The variants of each alternate allele, with colons between"),
)
BIALLELIC_FIELDS = (("ID", "A", "String", "The variant's id, by which the panel lists it"),)

VARIANT_FIELDS = (
    ("TYPE", "A", "String", "SNP, INS, DEL, INV or complex"),
    ("PS", "1", "String", "ID of the innermost snarl around the variant"),
    ("SVTYPE", "A", "String", "From 50 bp: INS, DEL, INV, or CPX for a replacement"),
    ("SVLEN", "A", "Integer", "Change of length; for INV and CPX, the bases affected"),
    ("TANDEM", "0", "Flag", "The insertion nearly repeats the reference beside it"),
    ("EVENT", ".", "String", "ID in the catalogue. In a repeat, each carrier's sum may be another"),
    ("CLASS", "1", "String", f"Of the event: {', '.join(CLASSES[1:])}"),
    ("ELEMENT", "1", "String", "The library's family that has most of the gained or lost bases"),
    ("REPEAT", ".", "String", "TRID of each tandem repeat that the variant lies in"),
)
REPEAT_FIELDS = (
    ("TRID", "1", "String", "The tandem repeat's id"),
    ("END", "1", "Integer", "Its last base. POS is the one before its first"),
    ("MOTIFS", ".", "String", "Its unit, or the motifs that the catalogue gives"),
)
_REPEAT_FORMATS = (
    '##FORMAT=<ID=AL,Number=.,Type=Integer,Description="Length of each allele, without POS">',
    '##FORMAT=<ID=MC,Number=.,Type=String,Description="Copies of each motif in each allele">',
)
_GAP_FILTER = '##FILTER=<ID=GAP,Description="An allele has N in it, so its length is not known">'

_UNSAFE_IN_CONTIG = re.compile(r"^[*=#]|[^0-9A-Za-z!#$&*+./:;=?@^_|~-]")
_UNSAFE_IN_INFO = re.compile(r'[\x00-\x20\x7f%,;="]')
_IS_UNSAFE_BYTE = np.array([bool(_UNSAFE_IN_INFO.match(chr(byte))) for byte in range(256)])
_IS_UNSAFE_BYTE[ord("\n")] = False  # it parts the rows of some columns, and is in no name


def headers(contigs: Mapping[str, int], samples: Samples, request: Request) -> list[bytes]:
    """Returns the header of each file of the format. PanGenie's has a panel and a biallelic one."""
    if request.format == "pangenie":
        kinds = PANEL_FIELDS, (*BIALLELIC_FIELDS, *VARIANT_FIELDS)
        return [_header(contigs, samples, own, []) for own in kinds]
    if request.format == "repeats":
        return [_header(contigs, samples, REPEAT_FIELDS, _REPEAT_FORMATS)]
    options = request.vcf
    own: Sequence[Field] = VARIANT_FIELDS if options.decompose else SITE_FIELDS
    if options.off_reference:
        own = [*own, *OFF_REFERENCE_FIELDS]
    notes = [_GAP_FILTER] if options.decompose else []
    if options.merge_similar:
        sums = ", as are a haplotype's changes of units in a repeat" if options.decompose else ""
        notes.append(
            f"##merged=Alleles that differ nowhere by {options.structure_size} bp at a stretch are "
            f"written as one{sums}. This loses bases, so haplotypes cannot be rebuilt from this "
            "file"
        )
    return [_header(contigs, samples, own, notes)]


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
