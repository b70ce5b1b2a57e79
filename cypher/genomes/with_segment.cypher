// Those of some graphs that have a segment.
UNWIND $graphs AS graph
WITH graph WHERE EXISTS { (:L {graph: graph, segment: $segment})-[:BLACK]->() }
RETURN graph
