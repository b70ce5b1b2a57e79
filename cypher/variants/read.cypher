// Variant nodes by their ids, with the snarls that each is tied to.
UNWIND $ids AS id
MATCH (variant:Variant {graph: $graph, id: id})
USING INDEX SEEK variant:Variant(graph, id)
WHERE variant.ref_span IS NOT NULL
RETURN variant {
  .graph, .id, .type, .length, .change, .tandem, .contig, .ref_start, .ref_end, .ref_span, .snarl,
  .summary, .carriers, .uncalled
} AS variant, [(variant)-[:IN_SNARL]->(snarl) | snarl.id] AS snarls
