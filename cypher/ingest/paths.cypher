// P and W lines without their steps.
CYPHER 5
MATCH (g:UltraLCA {name: $graph})
UNWIND $paths AS properties
CREATE (g)-[:HAS_PATH]->(path:Path {graph: $graph})
SET path += properties
RETURN collect(id(path)) AS ids
