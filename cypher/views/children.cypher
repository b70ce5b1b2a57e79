// Some of a snarl's children, without their alleles.
MATCH (parent:Snarl {graph: $graph, id: $id})
USING INDEX SEEK parent:Snarl(graph, id)
CALL (parent) {
  MATCH (parent)<-[:PARENT]-(child)
  RETURN child LIMIT $limit
}
MATCH (start)<-[:START]-(child)-[:END]->(end)
RETURN child {
  .id, .trivial, .kind, .reason, .witness, .chain, .chain_rank, .segments, .bases, .on_reference,
  ultrabubble: child:ULTRABUBBLE,
  start: start.segment + CASE WHEN start:R THEN '+' ELSE '-' END,
  end: end.segment + CASE WHEN end:R THEN '+' ELSE '-' END
} AS snarl
