// A page of snarls, and those with these ids: their frontiers, verdicts and parents, and a column
// for each key.
CALL () {
  MATCH (snarl:Snarl {graph: $graph})
  USING INDEX SEEK snarl:Snarl(graph, id)
  WHERE snarl.id >= $first
  RETURN snarl ORDER BY snarl.graph, snarl.id LIMIT $size
  UNION ALL
  UNWIND $ids AS id
  MATCH (snarl:Snarl {graph: $graph, id: id})
  USING INDEX SEEK snarl:Snarl(graph, id)
  RETURN snarl
}
WITH snarl WHERE snarl.number IS NOT NULL
OPTIONAL MATCH (snarl)-[:START]->(start)
OPTIONAL MATCH (snarl)-[:END]->(end)
OPTIONAL MATCH (snarl)-[:PARENT]->(parent)
WITH collect(snarl) AS snarls,
  collect(coalesce(start.segment + CASE WHEN start:R THEN '+' ELSE '-' END, '')) AS start,
  collect(coalesce(end.segment + CASE WHEN end:R THEN '+' ELSE '-' END, '')) AS end,
  collect(coalesce(parent.id, '')) AS parent,
  collect(snarl:ULTRABUBBLE) AS ultrabubble
RETURN start, end, parent, ultrabubble, [key IN $keys | [snarl IN snarls | snarl[key]]] AS columns
