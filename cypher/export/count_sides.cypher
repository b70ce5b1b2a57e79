// How many L and R nodes a graph has.
RETURN COUNT {
  MATCH (n:L {graph: $graph})
  USING INDEX SEEK n:L(graph, segment)
  WHERE n.segment IS NOT NULL
} AS lefts, COUNT {
  MATCH (n:R {graph: $graph})
  USING INDEX SEEK n:R(graph, segment)
  WHERE n.segment IS NOT NULL
} AS rights
