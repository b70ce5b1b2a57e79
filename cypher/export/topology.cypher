// A page of segments and the links that leave them, as columns, with counts that check the model.
CYPHER 5
MATCH (l:L {graph: $graph})
USING INDEX SEEK l:L(graph, segment)
WHERE l.segment >= $first
WITH l ORDER BY l.graph, l.segment LIMIT $size
MATCH (l)-[:BLACK]-(r)
WITH collect(l) + collect(r) AS sides,
  collect(l.segment) AS segment,
  collect(coalesce(l.ordinal, -1)) AS ordinal,
  collect(CASE
    WHEN l.sequence IS :: STRING THEN coalesce(size(l.sequence), l.length, 0) ELSE 'wrong type'
  END) AS length,
  count(CASE
    WHEN r:R AND r.segment = l.segment AND r.graph = $graph AND l.segment =~ $patterns.name
      AND CASE WHEN l.sequence IS NULL THEN coalesce(l.length >= 0, l.length IS NULL)
        ELSE coalesce(l.sequence =~ $patterns.sequence, false) END
      AND CASE WHEN l.tags IS NULL THEN true WHEN NOT l.tags IS :: STRING THEN false
        ELSE all(tag IN split(l.tags, '\t') WHERE tag =~ $patterns.tag) END
    THEN 1
  END) AS sound
CALL (sides) {
  UNWIND sides AS side
  MATCH (side)-[grey:GREY]->(other)
  RETURN collect(id(side)) AS source, collect(id(other)) AS target, collect(grey) AS greys
}
RETURN segment, ordinal, length, sound, source, target,
  [side IN sides | id(side)] AS ids,
  reduce(links = 0, side IN sides | links + COUNT { (side)<-[:GREY]-() }) AS arriving,
  [i IN range(0, size(greys) - 1) WHERE properties(greys[i]) <> {} | [i, properties(greys[i])]]
    AS details
