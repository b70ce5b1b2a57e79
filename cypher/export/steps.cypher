// Every block of packed steps, in no order.
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->(path)-[:HAS_STEPS]->(block)
RETURN path.number AS number, block.first AS first, block.packed AS packed
