// Moves these nodes to another graph.
CYPHER 5
MATCH (n) WHERE id(n) IN $ids
SET n.graph = $name
RETURN count(n) AS done
