// The name with which the next page of segments begins.
MATCH (l:L {graph: $graph})
WHERE l.segment >= $first
RETURN l.segment AS first
ORDER BY l.segment SKIP $size LIMIT 1
