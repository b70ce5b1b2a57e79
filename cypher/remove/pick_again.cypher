// Those of these nodes that are still the graph's. Neo4j reuses the id of a deleted node.
CYPHER 5
UNWIND $ids AS wanted
MATCH (n) WHERE id(n) = wanted AND n.graph = $graph
RETURN collect(id(n)) AS ids
