// Each haplotype's copies of one repeat.
MATCH (repeat:Repeat {graph: $graph, id: $id})
USING INDEX SEEK repeat:Repeat(graph, id)
RETURN repeat.copies AS copies
