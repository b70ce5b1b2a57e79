"""The INFO fields of a decomposed VCF, besides the counts: ID, Number, Type and Description."""

VARIANT_FIELDS = (
    ("TYPE", "1", "String", "SNP, MNP, INS, DEL, INV or complex"),
    ("PS", "1", "String", "ID of the innermost snarl around the variant"),
    ("SVTYPE", "1", "String", "From 50 bp: INS, DEL, INV, or CPX for a replacement of like length"),
    ("SVLEN", "1", "Integer", "Change of length; for INV and CPX, the bases affected"),
    ("TANDEM", "0", "Flag", "The insertion repeats the reference beside it"),
)
