// Some of a graph's blocks of steps.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->()-[:HAS_STEPS]->(n:Steps)
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
