// The segment whose name comes first in the index.
MATCH (l:L {graph: $graph})
USING INDEX SEEK l:L(graph, segment)
WHERE l.segment IS NOT NULL
RETURN l.segment AS segment
ORDER BY l.graph, l.segment LIMIT 1
