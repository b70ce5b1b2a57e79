// Deletes these nodes; or, while they have too many relationships for one batch, some of those.
CYPHER 5
// With IN, Neo4j plans a scan while the database is small, and keeps that plan as it grows.
UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted
WITH DISTINCT n
WITH collect(n) AS nodes, sum(COUNT { (n)--() }) > $most AS crowded
CALL (nodes, crowded) {
  UNWIND CASE WHEN crowded THEN nodes ELSE [] END AS n
  MATCH (n)-[relationship]-()
  WITH relationship LIMIT $most
  DELETE relationship
}
FOREACH (n IN CASE WHEN crowded THEN [] ELSE nodes END | DETACH DELETE n)
RETURN CASE WHEN crowded THEN 0 ELSE size(nodes) END AS done
