// A graph's P and W lines in file order, without their steps.
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->(path)
RETURN properties(path) AS path
ORDER BY path.number
