// A graph's segments and bases, and the links that leave its L sides.
MATCH (l:L {graph: $graph})
USING INDEX SEEK l:L(graph, segment)
WHERE l.segment IS NOT NULL
RETURN count(l) AS segments, sum(COUNT { (l)-[:GREY]->() }) AS links,
  sum(CASE WHEN l.sequence IS :: STRING THEN coalesce(size(l.sequence), l.length, 0) END) AS bases
