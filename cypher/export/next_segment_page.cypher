// The name with which the next page of segments begins.
// Ordering by both keys lets the index give the order, with no sort.
MATCH (l:L {graph: $graph})
USING INDEX SEEK l:L(graph, segment)
WHERE l.segment >= $first
RETURN l.segment AS first
ORDER BY l.graph, l.segment SKIP $size LIMIT 1
