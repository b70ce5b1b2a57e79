// Some of a graph's snarls.
CYPHER 5
MATCH (n:Snarl {graph: $graph})
WHERE n.id IS NOT NULL AND n.number IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
