"""VCF 4.2 in the conventions of `vg deconstruct`. docs/exports.md describes it."""
