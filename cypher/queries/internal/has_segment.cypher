// A row if the graph has this segment.
MATCH (l:L {graph: $graph, segment: $segment})
USING INDEX SEEK l:L(graph, segment)
MATCH (l)-[:BLACK]->()
RETURN l.segment AS segment LIMIT 1
