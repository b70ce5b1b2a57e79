// Some of a graph's L sides, with their R sides.
CYPHER 5
MATCH (l:L {graph: $graph})
USING INDEX SEEK l:L(graph, segment)
WHERE l.segment IS NOT NULL
WITH l LIMIT $size
OPTIONAL MATCH (l)-[:BLACK]->(r {graph: $graph, segment: l.segment})
// With :R, Neo4j may start from the index of R sides, and scan it for every row.
WHERE 'R' IN labels(r)
RETURN collect(id(l)) + collect(id(r)) AS ids
