// Segments by name, with both ends of their sequences and some links of each side.
UNWIND $names AS name
MATCH (l:L {graph: $graph, segment: name})-[:BLACK]-(r:R)
USING INDEX SEEK l:L(graph, segment)
RETURN name,
  coalesce(size(l.sequence), l.length, 0) AS length,
  left(l.sequence, $bases) AS head,
  right(l.sequence, $bases) AS tail,
  COLLECT {
    MATCH (l)-[grey:GREY]-(other) RETURN [other.segment, other:R, grey.overlap] LIMIT $links
  } AS left,
  COLLECT {
    MATCH (r)-[grey:GREY]-(other) RETURN [other.segment, other:R, grey.overlap] LIMIT $links
  } AS right
