// Segments by name, with the links of each side. A link has its properties at its source alone.
UNWIND $names AS name
MATCH (l:L {graph: $graph, segment: name})
USING INDEX SEEK l:L(graph, segment)
MATCH (l)-[:BLACK]-(r)
RETURN name AS segment, l.ordinal AS ordinal,
  CASE WHEN l.sequence IS :: STRING THEN coalesce(size(l.sequence), l.length, 0) END AS length,
  coalesce(l.sequence, '*') AS sequence, coalesce(l.tags, '') AS tags,
  [side IN [l, r] | [
    (side)-[grey:GREY]-(other) |
    [other.segment, toInteger(other:R), CASE startNode(grey) WHEN side THEN properties(grey) END]
  ]] AS links
