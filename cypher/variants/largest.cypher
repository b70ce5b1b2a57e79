// How many events of each class a graph has, and the largest.
MATCH (variant:Variant {graph: $graph})
USING INDEX SEEK variant:Variant(graph, id)
WHERE variant.id IS NOT NULL AND variant.ref_span IS NOT NULL AND variant.length >= 50
WITH variant ORDER BY variant.length DESC, variant.id
RETURN variant.class AS class, count(*) AS count,
  collect(variant {.id, .type, .class, .element, .length, .summary, .ac, .an})[..$most] AS largest
