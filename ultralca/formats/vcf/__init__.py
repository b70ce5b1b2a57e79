"""VCF 4.3 in the conventions of `vg deconstruct`. docs/exports.md describes it."""
