// Every edge in these snarls with its two nodes: what `subgraph` gives, for many and never cut.
UNWIND $ids AS id
MATCH (snarl:Snarl {graph: $graph, id: id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)-[:START]->(start)-[entry:BLACK]-()
MATCH (snarl)-[:END]->()-[exit:BLACK]-()
CALL (start, entry, exit) {
  MATCH (start) (()-[edge:GREY|BLACK WHERE edge <> entry AND edge <> exit]-())* (side)
  RETURN DISTINCT side
}
CALL (snarl, side) {
  MATCH (side)-[edge:BLACK|GREY|START|END]-() RETURN edge
  UNION
  MATCH (side)<-[:START]-(child)-[edge:PARENT]->() WHERE child <> snarl RETURN edge
}
WITH DISTINCT edge
RETURN startNode(edge) AS source, edge, endNode(edge) AS target
