// One snarl, by either spelling of its id, with its frontiers and its parent.
MATCH (snarl:Snarl {graph: $graph})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.id IN $ids
MATCH (start)<-[:START]-(snarl)-[:END]->(end)
OPTIONAL MATCH (snarl)-[:PARENT]->(parent)
RETURN snarl {
  .*,
  ultrabubble: snarl:ULTRABUBBLE,
  start: start.segment + CASE WHEN start:R THEN '+' ELSE '-' END,
  end: end.segment + CASE WHEN end:R THEN '+' ELSE '-' END,
  parent: parent.id
} AS snarl
