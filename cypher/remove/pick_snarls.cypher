// Some of a graph's snarls.
CYPHER 5
MATCH (n:Snarl {graph: $graph})
USING INDEX SEEK n:Snarl(graph, id)
WHERE n.id IS NOT NULL AND n.number IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
