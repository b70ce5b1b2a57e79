// Blocks of rows of the tables that have no node a row.
MATCH (g:UltraLCA {name: $graph})
UNWIND $blocks AS properties
CREATE (g)-[:HAS_BLOCK]->(block:Block)
SET block = properties
