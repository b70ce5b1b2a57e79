// For each span, which is a path's id and a range of its steps, the blocks that reach into it.
CYPHER 5
UNWIND range(0, size($spans) - 1) AS span
MATCH (path) WHERE id(path) = $spans[span][0]
MATCH (path)-[:HAS_STEPS]->(block)
WHERE block.first < $spans[span][2] AND block.first + block.count > $spans[span][1]
RETURN span, collect([block.first, block.packed]) AS blocks
