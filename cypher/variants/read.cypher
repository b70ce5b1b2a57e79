// Variant nodes by their ids, with the snarls, repeats and carriers that each is tied to.
UNWIND $nodes AS given
MATCH (variant:Variant {graph: $graph, id: given.id})
USING INDEX SEEK variant:Variant(graph, id)
WHERE variant.ref_span IS NOT NULL
RETURN properties(variant) AS node, {
  snarl: [(variant)-[:IN_SNARL]->(snarl) | snarl.id],
  repeats: [(variant)-[:IN_REPEAT]->(repeat) | repeat.id],
  carriers: [(variant)<-[:CARRIES]-(haplotype) | haplotype.name]
} AS ties
