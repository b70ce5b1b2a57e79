// These properties of each classified path of a graph that has one of some roles.
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
RETURN COLLECT {
  MATCH (g)-[:HAS_PATH]->(path) WHERE path.role IN $roles
  RETURN [key IN $keys | path[key]]
} AS paths
