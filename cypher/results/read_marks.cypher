// The ids of a graph's tips and cycle-closing nodes.
CYPHER 5
RETURN
  COLLECT { MATCH (n:TIP&(L|R) {graph: $graph}) WHERE n.segment IS NOT NULL RETURN id(n) } AS tips,
  COLLECT {
    MATCH (n:CYCLE_CLOSING&(L|R) {graph: $graph}) WHERE n.segment IS NOT NULL RETURN id(n)
  } AS closing
