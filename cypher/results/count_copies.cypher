// How many Copy nodes a graph has.
MATCH (n:Copy {graph: $graph})
USING INDEX SEEK n:Copy(graph, contig, ref_span, ref_start)
WHERE n.contig IS NOT NULL AND n.ref_span IS NOT NULL AND n.ref_start IS NOT NULL
RETURN count(n) AS copies
