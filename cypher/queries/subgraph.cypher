// A snarl's sides and edges, with the snarls in it. Neo4j Browser draws this.
// A larger snarl is cut to the part nearest its start, and `complete` is then false.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
// max_sides (integer = 200): the most sides to visit; a segment has two
//
// :params {"graph": "demo", "id": ">201>208", "max_sides": 200}
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)-[:START]->(start)-[entry:BLACK]-()
MATCH (snarl)-[:END]->()-[exit:BLACK]-()
CALL (start, entry, exit) {
  // DISTINCT makes this a breadth-first search, which lists no walks.
  MATCH (start) (()-[edge:GREY|BLACK WHERE edge <> entry AND edge <> exit]-())* (side)
  WITH DISTINCT side LIMIT toInteger($max_sides) + 1
  RETURN collect(side) AS found
}
WITH found[..toInteger($max_sides)] AS sides, size(found) <= $max_sides AS complete
UNWIND sides AS side
CALL (side, sides, complete) {
  MATCH (side)-[edge:BLACK|START|END]-() RETURN edge
  UNION
  MATCH (side)-[edge:GREY]->(next) WHERE complete OR next IN sides RETURN edge
  UNION
  MATCH (side)<-[:START]-(child)-[edge:PARENT]->() WHERE child.id <> $id RETURN edge
}
WITH DISTINCT edge, complete
RETURN startNode(edge) AS source, edge, endNode(edge) AS target, complete
