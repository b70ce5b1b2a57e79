// A snarl that draws well: the largest small one among the first few thousand.
MATCH (snarl:Snarl {graph: $graph})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.id IS NOT NULL
WITH snarl LIMIT 5000
WITH snarl WHERE snarl.segments IS NOT NULL
RETURN snarl.id AS id
ORDER BY snarl.segments > 12, snarl.trivial, NOT snarl:ULTRABUBBLE, abs(snarl.segments - 12), id
LIMIT 1
