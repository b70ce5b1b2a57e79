// How many Repeat nodes a graph has.
MATCH (n:Repeat {graph: $graph})
USING INDEX SEEK n:Repeat(graph, id)
WHERE n.id IS NOT NULL AND n.ref_span IS NOT NULL
RETURN count(n) AS nodes
