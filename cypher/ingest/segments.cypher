// A batch of segments with the links among them. Returns the ids of the sides that others link to.
// Lists are columns. One that is empty gives null, and so no property, in every row.
// They come in one map, as Neo4j would plan anew for each mix of their sizes.
CYPHER 5
UNWIND range(0, size($batch.segment) - 1) AS i
CREATE (l:L {
  graph: $graph, segment: $batch.segment[i], ordinal: $batch.ordinal[i], length: $batch.length[i],
  sequence: $batch.sequence[i], tags: $batch.tags[i]
})-[:BLACK]->(r:R {graph: $graph, segment: $batch.segment[i]})
WITH collect(l) + collect(r) AS sides
CALL (sides) {
  UNWIND range(0, size($batch.source) - 1) AS i
  WITH sides[$batch.source[i]] AS source, sides[$batch.target[i]] AS target
  CREATE (source)-[:GREY]->(target)
}
CALL (sides) {
  UNWIND $batch.detailed AS link
  WITH sides[link[0]] AS source, sides[link[1]] AS target, link[2] AS details
  CREATE (source)-[grey:GREY]->(target)
  SET grey = details
}
RETURN [i IN $batch.wanted | id(sides[i])] AS ids
