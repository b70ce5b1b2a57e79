// The contigs with the most bubbles, and the stretch in which those begin.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id IS NOT NULL AND snarl:ULTRABUBBLE AND snarl.on_reference AND NOT snarl.trivial
RETURN snarl.contig AS name, count(*) AS bubbles,
  min(snarl.ref_start) AS first, max(snarl.ref_start) AS last
ORDER BY bubbles DESC, name LIMIT $limit
