// The largest snarls that were rejected for one reason.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id IS NOT NULL AND NOT snarl:ULTRABUBBLE AND snarl.reason = $reason
WITH snarl ORDER BY snarl.segments DESC, snarl.id LIMIT $limit
RETURN snarl {
  .id, .witness, .segments, .bases, .contig, .ref_start, .ref_end, .on_reference
} AS snarl
