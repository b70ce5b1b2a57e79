// The snarls directly inside a snarl in which something varies: how many, and the largest.
MATCH (parent:Snarl {graph: $graph, id: $id})
USING INDEX SEEK parent:Snarl(graph, id)
MATCH (parent)<-[:PARENT]-(child) WHERE NOT child.trivial
WITH child ORDER BY child.bases DESC, child.number
WITH collect(child) AS children
RETURN size(children) AS count, [
  child IN children[..$most] | child {.id, .kind, .reason, .bases, ultrabubble: child:ULTRABUBBLE}
] AS snarls
