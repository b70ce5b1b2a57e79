"""The INFO fields of each kind of VCF: ID, Number, Type and Description."""

from ultralca.variation.vocabulary import MOST_LISTED_WALKS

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
