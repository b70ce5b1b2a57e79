// The ultrabubbles with the longest walks.
//
// graph (graph): the graph's name
// limit (integer = 10): the most rows
//
// Across members: order by max_length desc
//
// :params {"graph": "demo", "limit": 10}
MATCH (bubble:ULTRABUBBLE {graph: $graph})
USING INDEX SEEK bubble:ULTRABUBBLE(graph, max_length)
WHERE bubble.max_length IS NOT NULL AND bubble.number IS NOT NULL
// Ordering by both keys lets the index give the order, so that only the first rows are read.
WITH bubble ORDER BY bubble.graph DESC, bubble.max_length DESC, bubble.number LIMIT toInteger($limit)
RETURN bubble.id AS id, bubble.kind AS kind, bubble.min_length AS min_length,
  bubble.max_length AS max_length, bubble.segments AS segments,
  coalesce(size(bubble.alleles), 0) AS alleles, bubble.contig AS contig,
  bubble.ref_start AS ref_start, bubble.ref_end AS ref_end, bubble.on_reference AS on_reference
