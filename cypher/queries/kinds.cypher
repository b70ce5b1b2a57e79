// How many ultrabubbles there are of each kind.
//
// graph (graph): the graph's name
//
// Across members: by kind; sum ultrabubbles; max max_length; order by ultrabubbles desc, kind
//
// :params {"graph": "demo"}
MATCH (bubble:ULTRABUBBLE {graph: $graph})
USING INDEX SEEK bubble:ULTRABUBBLE(graph)
WHERE bubble.number IS NOT NULL
RETURN bubble.kind AS kind, count(*) AS ultrabubbles, max(bubble.max_length) AS max_length
ORDER BY ultrabubbles DESC, kind
