// Those of these nodes that are still the graph's. Neo4j reuses the id of a deleted node.
CYPHER 5
MATCH (n) WHERE id(n) IN $ids AND n.graph = $graph
RETURN collect(id(n)) AS ids
