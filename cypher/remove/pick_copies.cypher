// Some of a graph's copies of repeated snarls.
CYPHER 5
MATCH (n:Copy {graph: $graph})
USING INDEX SEEK n:Copy(graph, contig, ref_span, ref_start)
WHERE n.contig IS NOT NULL AND n.ref_span IS NOT NULL AND n.ref_start IS NOT NULL
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
