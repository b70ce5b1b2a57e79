// Variant nodes by their ids, and whether each is tied to its snarl and its repeats.
UNWIND $nodes AS given
MATCH (variant:Variant {graph: $graph, id: given.id})
USING INDEX SEEK variant:Variant(graph, id)
WHERE variant.ref_span IS NOT NULL
WITH given, variant, [(variant)-[:IN_SNARL]->(snarl) | snarl.id] AS snarls,
  [(variant)-[:IN_REPEAT]->(repeat) | repeat.id] AS repeats
RETURN properties(variant) AS node,
  snarls = [id IN [given.snarl] WHERE id IS NOT NULL] AND size(repeats) = size(given.repeats)
    AND all(id IN given.repeats WHERE id IN repeats) AS is_linked
