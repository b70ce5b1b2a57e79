// The lines that are no part of the topology.
MATCH (:UltraLCA {name: $graph})-[:HAS_LINES]->(block)
RETURN block.first AS first, block.lines AS lines
ORDER BY block.first
