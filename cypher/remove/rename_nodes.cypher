// Moves these nodes to another graph.
CYPHER 5
UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted
SET n.graph = $name
RETURN count(n) AS done
