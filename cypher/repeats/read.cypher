// Repeat nodes by their ids and places.
UNWIND $nodes AS given
MATCH (repeat:Repeat {graph: $graph, id: given.id})
USING INDEX SEEK repeat:Repeat(graph, id)
WHERE repeat.ref_span IS NOT NULL AND repeat.contig = given.contig
RETURN properties(repeat) AS node, {} AS ties
