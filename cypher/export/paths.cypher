// A graph's P and W lines in file order, without their steps: these numbers, or all for null.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->(path)
WHERE $numbers IS NULL OR path.number IN $numbers
RETURN id(path) AS id, properties(path) AS path
ORDER BY path.number
