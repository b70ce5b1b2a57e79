// The snarls directly inside a snarl, chain by chain.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
// limit (integer = 200): the most rows
//
// :params {"graph": "demo", "id": ">201>208", "limit": 200}
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)<-[:PARENT]-(child)
WITH child ORDER BY child.chain, child.chain_rank LIMIT toInteger($limit)
RETURN child.chain AS chain, child.chain_rank AS chain_rank,
  child.id AS id, coalesce(child.kind, 'rejected') AS kind, child.depth AS depth,
  child.segments AS segments, child.contig AS contig, child.ref_start AS ref_start,
  child.ref_end AS ref_end, child.on_reference AS on_reference
