"""PanGenie's two files. The **panel** has records that do not overlap, and each of their alleles
lists its variants. The **biallelic** file has those variants. docs/vcf-options.md has more."""
