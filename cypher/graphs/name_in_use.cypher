// Whether nodes would be taken for part of a graph of this name.
RETURN EXISTS {
  MATCH (n:L {graph: $graph})
  USING INDEX SEEK n:L(graph, segment)
  WHERE n.segment IS NOT NULL
} OR EXISTS {
  MATCH (n:R {graph: $graph})
  USING INDEX SEEK n:R(graph, segment)
  WHERE n.segment IS NOT NULL
} OR EXISTS {
  MATCH (n:Snarl {graph: $graph})
  USING INDEX SEEK n:Snarl(graph, id)
  WHERE n.id IS NOT NULL
} AS used
