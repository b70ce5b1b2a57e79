// Some Path nodes of a graph that it no longer points to, or else blocks of steps with no Path.
// Nothing leads to them, so they are found by their labels.
CYPHER 5
CALL () {
  MATCH (n:Path {graph: $graph})
  WHERE n.fields IS NOT NULL AND n.steps IS NOT NULL AND NOT EXISTS { ()-[:HAS_PATH]->(n) }
  RETURN n
  UNION ALL
  MATCH (n:Steps)
  WHERE NOT EXISTS { ()-[:HAS_STEPS]->(n) } AND n.first IS NOT NULL AND n.count IS NOT NULL
    AND n.packed IS NOT NULL
  RETURN n
}
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
