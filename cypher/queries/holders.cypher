// The snarls that a segment bounds, then those that hold it, innermost first.
//
// graph (graph): the graph's name
// segment (segment): its name in the GFA file
// limit (integer = 100): the most rows
//
// :params {"graph": "demo", "segment": "204", "limit": 100}
MATCH (l:L {graph: $graph, segment: $segment})
USING INDEX SEEK l:L(graph, segment)
CALL (l) {
  MATCH (l)-[:BLACK*0..1]->()<-[:START|END]-(snarl)
  RETURN snarl, 'boundary' AS role
  UNION
  MATCH (g:UltraLCA {name: $graph})
  USING INDEX SEEK g:UltraLCA(name)
  MATCH (g)-[:HAS_BLOCK]->(block {first: l.ordinal - l.ordinal % 4096, table: 'holders'})
  WITH block, block.slots[l.ordinal - block.first] AS slot WHERE slot >= 0
  WITH block.snarls[slot] AS id
  MATCH (innermost:Snarl {graph: $graph, id: id})
  USING INDEX SEEK innermost:Snarl(graph, id)
  MATCH (innermost)-[:PARENT*0..]->(snarl)
  WITH DISTINCT snarl LIMIT toInteger($limit)
  RETURN snarl, 'inside' AS role
}
RETURN role, snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind, snarl.depth AS depth,
  snarl.segments AS segments, snarl.contig AS contig, snarl.ref_start AS ref_start,
  snarl.ref_end AS ref_end, snarl.on_reference AS on_reference
ORDER BY role, depth DESC, id LIMIT toInteger($limit)
