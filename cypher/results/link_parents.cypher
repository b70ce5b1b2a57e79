// PARENT links between snarls that are stored already.
CYPHER 5
UNWIND range(0, size($source) - 1) AS i
MATCH (child) WHERE id(child) = $source[i]
MATCH (parent) WHERE id(parent) = $target[i]
CREATE (child)-[:PARENT]->(parent)
