// A node for each structural variant, tied to the innermost snarl around it if there is one.
UNWIND $variants AS given
CREATE (variant:Variant)
SET variant = given
WITH variant, given
MATCH (snarl:Snarl {graph: $graph, id: given.snarl})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.number IS NOT NULL
CREATE (variant)-[:IN_SNARL]->(snarl)
