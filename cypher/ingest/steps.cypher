// Blocks of packed steps.
CYPHER 5
UNWIND $blocks AS block
MATCH (path) WHERE id(path) = block.path
CREATE (path)-[:HAS_STEPS]->(:Steps {first: block.first, count: block.count, packed: block.packed})
