// The snarls around a snarl, innermost first.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
// limit (integer = 100): the most rows
//
// :params {"graph": "demo", "id": ">201>208", "limit": 100}
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)-[:PARENT*1..]->(outer)
WITH DISTINCT outer LIMIT toInteger($limit)
RETURN outer.id AS id, coalesce(outer.kind, 'rejected') AS kind, outer.depth AS depth,
  outer.segments AS segments, outer.contig AS contig, outer.ref_start AS ref_start,
  outer.ref_end AS ref_end, outer.on_reference AS on_reference
ORDER BY depth DESC
