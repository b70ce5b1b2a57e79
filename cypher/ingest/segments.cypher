// A batch of segments with the links among them. Returns the ids of the sides that others link to.
// Lists are columns. One that is empty gives null, and so no property, in every row.
CYPHER 5
UNWIND range(0, size($segment) - 1) AS i
CREATE (l:L {
  graph: $graph, segment: $segment[i], ordinal: $ordinal[i],
  length: $length[i], sequence: $sequence[i], tags: $tags[i]
})-[:BLACK]->(r:R {graph: $graph, segment: $segment[i]})
WITH collect(l) + collect(r) AS sides
CALL (sides) {
  UNWIND range(0, size($source) - 1) AS i
  WITH sides[$source[i]] AS source, sides[$target[i]] AS target
  CREATE (source)-[:GREY]->(target)
}
CALL (sides) {
  UNWIND $detailed AS link
  WITH sides[link[0]] AS source, sides[link[1]] AS target, link[2] AS details
  CREATE (source)-[grey:GREY]->(target)
  SET grey = details
}
RETURN [i IN $wanted | id(sides[i])] AS ids
