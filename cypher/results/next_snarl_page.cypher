// The id with which the next page of snarls begins.
// Ordering by both keys lets the index give the order, with no sort.
MATCH (snarl:Snarl {graph: $graph})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.id >= $first
RETURN snarl.id AS first
ORDER BY snarl.graph, snarl.id SKIP $size LIMIT 1
