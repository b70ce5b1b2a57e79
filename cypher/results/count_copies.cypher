// How many Copy nodes a graph has.
MATCH (n:Copy {graph: $graph})
WHERE n.contig IS NOT NULL AND n.ref_span IS NOT NULL AND n.ref_start IS NOT NULL
RETURN count(n) AS copies
