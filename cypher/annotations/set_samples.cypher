// Gives each sample the cells of its row, and no others.
MATCH (:UltraLCA {name: $graph})-[:HAS_SAMPLE]->(sample:Sample {graph: $graph})
WITH sample, sample.name AS name
SET sample = coalesce($rows[name], {})
SET sample.graph = $graph, sample.name = name
