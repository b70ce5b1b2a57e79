// A snarl and its neighbours along its chain, in order.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
// reach (integer = 25): the most snarls on each side of it
//
// :params {"graph": "demo", "id": ">201>208", "reach": 25}
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
WITH snarl, snarl.chain AS chain, snarl.chain_rank AS rank
// Neighbours share a boundary segment, so the rest of the chain is never read.
MATCH (snarl) (()-[edge:START|END|BLACK WHERE type(edge) = 'BLACK' OR (
  startNode(edge).chain = chain AND abs(startNode(edge).chain_rank - rank) <= $reach
)]-())* (member)
WITH DISTINCT member
WITH member WHERE member.id IS NOT NULL AND member.segment IS NULL
RETURN member.chain AS chain, member.chain_rank AS chain_rank,
  member.id AS id, coalesce(member.kind, 'rejected') AS kind, member.depth AS depth,
  member.segments AS segments, member.contig AS contig, member.ref_start AS ref_start,
  member.ref_end AS ref_end, member.on_reference AS on_reference
ORDER BY chain_rank
