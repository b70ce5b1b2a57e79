// How many Variant nodes a graph has.
MATCH (n:Variant {graph: $graph})
USING INDEX SEEK n:Variant(graph, id)
WHERE n.id IS NOT NULL AND n.ref_span IS NOT NULL
RETURN count(n) AS nodes
