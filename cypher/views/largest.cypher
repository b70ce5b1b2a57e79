// The ultrabubbles with the longest walks.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id IS NOT NULL AND snarl:ULTRABUBBLE AND NOT snarl.trivial
WITH snarl ORDER BY snarl.max_length DESC, snarl.id LIMIT $limit
RETURN snarl {
  .id, .kind, .min_length, .max_length, .segments, .depth,
  .contig, .ref_start, .ref_end, .on_reference,
  alleles: size([count IN coalesce(snarl.allele_counts, []) WHERE count > 0])
} AS snarl
