// Some of a graph's L sides, with their R sides.
CYPHER 5
MATCH (l:L {graph: $graph})
WHERE l.segment IS NOT NULL
WITH l LIMIT $size
OPTIONAL MATCH (l)-[:BLACK]->(r:R {graph: $graph, segment: l.segment})
RETURN collect(id(l)) + collect(id(r)) AS ids
