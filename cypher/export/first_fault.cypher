// The first side of a graph that breaks the data model, and how.
CALL () {
  MATCH (n:L {graph: $graph})
  USING INDEX SEEK n:L(graph, segment)
  WHERE n.segment IS NOT NULL
  RETURN n, 'L' AS end
  UNION ALL
  MATCH (n:R {graph: $graph})
  USING INDEX SEEK n:R(graph, segment)
  WHERE n.segment IS NOT NULL
  RETURN n, 'R' AS end
}
WITH n, end, CASE
  WHEN NOT n.segment IS :: STRING OR n.segment = '' THEN 'name'
  WHEN n:L AND n:R THEN 'both'
  WHEN NOT n.ordinal IS :: INTEGER OR NOT n.length IS :: INTEGER OR NOT n.sequence IS :: STRING
    OR NOT n.tags IS :: STRING THEN 'type'
  WHEN NOT n.segment =~ $patterns.name THEN 'space'
  WHEN NOT n.sequence =~ $patterns.sequence OR n.length < 0 THEN 'sequence'
  WHEN any(tag IN split(n.tags, '\t') WHERE NOT tag =~ $patterns.tag) THEN 'tags'
  WHEN COUNT { (n)-[:BLACK]-() } = 0 THEN 'no black'
  WHEN COUNT { (n)-[:BLACK]-() } > 1 THEN 'many black'
  WHEN NOT EXISTS {
    (n)-[:BLACK]-(other {graph: $graph, segment: n.segment})
    WHERE CASE end WHEN 'L' THEN other:R ELSE other:L END
  } THEN 'stray black'
  WHEN EXISTS {
    (n)-[:GREY]-(other)
    WHERE NOT coalesce((other:L OR other:R) AND other.graph = $graph AND other.segment IS NOT NULL, false)
  } THEN 'stray grey'
END AS fault
WHERE fault IS NOT NULL
RETURN n.segment AS segment, end, fault
LIMIT 1
