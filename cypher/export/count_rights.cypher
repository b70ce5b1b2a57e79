// The links that leave a graph's R sides.
MATCH (r:R {graph: $graph})
USING INDEX SEEK r:R(graph, segment)
WHERE r.segment IS NOT NULL
RETURN sum(COUNT { (r)-[:GREY]->() }) AS links
