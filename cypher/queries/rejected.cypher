// The snarls that are no ultrabubbles, each with its reason and witness segment.
//
// graph (graph): the graph's name
//
// :params {"graph": "demo"}
MATCH (snarl:Snarl {graph: $graph})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.id IS NOT NULL AND NOT snarl:ULTRABUBBLE AND snarl.number IS NOT NULL
RETURN snarl.id AS id, snarl.type AS type, snarl.reason AS reason, snarl.witness AS witness,
  snarl.depth AS depth, snarl.segments AS segments, snarl.contig AS contig,
  snarl.ref_start AS ref_start, snarl.ref_end AS ref_end, snarl.on_reference AS on_reference
ORDER BY contig, ref_start, id
