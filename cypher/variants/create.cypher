// A node for each event, tied to the repeats and the innermost snarl around it.
UNWIND $nodes AS given
CREATE (variant:Variant)
SET variant = given
WITH variant, given
CALL (variant, given) {
  UNWIND given.repeats AS id
  MATCH (repeat:Repeat {graph: $graph, id: id})
  USING INDEX SEEK repeat:Repeat(graph, id)
  WHERE repeat.ref_span IS NOT NULL AND repeat.contig = given.contig
  CREATE (variant)-[:IN_REPEAT]->(repeat)
}
MATCH (snarl:Snarl {graph: $graph, id: given.snarl})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.number IS NOT NULL
CREATE (variant)-[:IN_SNARL]->(snarl)
