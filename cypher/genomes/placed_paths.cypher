// These properties of every classified path in each of some graphs.
UNWIND $graphs AS graph
RETURN graph, COLLECT {
  MATCH (:UltraLCA {name: graph})-[:HAS_PATH]->(path) WHERE path.role IS NOT NULL
  RETURN [key IN $keys | path[key]]
} AS paths
