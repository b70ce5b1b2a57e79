// The ids of a graph's tips and cycle-closing nodes. Filtering afterwards spares reading every side.
CYPHER 5
WITH COLLECT {
  MATCH (n:TIP {graph: $graph})
  USING INDEX SEEK n:TIP(graph)
  RETURN n
} AS tips, COLLECT {
  MATCH (n:CYCLE_CLOSING {graph: $graph})
  USING INDEX SEEK n:CYCLE_CLOSING(graph)
  RETURN n
} AS closing
RETURN [n IN tips WHERE (n:L OR n:R) AND n.segment IS NOT NULL | id(n)] AS tips,
  [n IN closing WHERE (n:L OR n:R) AND n.segment IS NOT NULL | id(n)] AS closing
