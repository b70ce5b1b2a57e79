// Those of some graphs that have a segment.
UNWIND $graphs AS graph
WITH graph WHERE EXISTS {
  MATCH (l:L {graph: graph, segment: $segment})-[:BLACK]->()
  USING INDEX SEEK l:L(graph, segment)
}
RETURN graph
