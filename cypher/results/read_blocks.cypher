// The blocks of one table, in order.
MATCH (:UltraLCA {name: $graph})-[:HAS_BLOCK]->(block {table: $table})
RETURN properties(block) AS block
ORDER BY block.first
