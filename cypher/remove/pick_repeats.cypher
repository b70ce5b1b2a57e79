// Some of a graph's tandem repeats.
CYPHER 5
MATCH (n:Repeat {graph: $graph})
USING INDEX SEEK n:Repeat(graph, id)
WHERE n.id IS NOT NULL AND n.ref_span IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
