// Some of a graph's structural variants.
CYPHER 5
MATCH (n:Variant {graph: $graph})
USING INDEX SEEK n:Variant(graph, id)
WHERE n.id IS NOT NULL AND n.ref_span IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
