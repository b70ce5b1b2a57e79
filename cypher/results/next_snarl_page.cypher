// The id with which the next page of snarls begins.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id >= $first
RETURN snarl.id AS first
ORDER BY snarl.id SKIP $size LIMIT 1
