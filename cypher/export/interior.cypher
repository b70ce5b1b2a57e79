// The segments in a snarl, with its boundaries. DISTINCT makes this a breadth-first search.
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)-[:START]->(start)-[entry:BLACK]-()
MATCH (snarl)-[:END]->()-[exit:BLACK]-()
CALL (start, entry, exit) {
  MATCH (start) (()-[edge:GREY|BLACK WHERE edge <> entry AND edge <> exit]-())* (side)
  WITH DISTINCT side LIMIT $most
  RETURN side.segment AS segment
}
RETURN collect(DISTINCT segment) AS segments
