// Some of a graph's R sides.
CYPHER 5
MATCH (n:R {graph: $graph})
USING INDEX SEEK n:R(graph, segment)
WHERE n.segment IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
