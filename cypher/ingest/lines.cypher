// A block of the lines that are no part of the topology.
MATCH (g:UltraLCA {name: $graph})
CREATE (g)-[:HAS_LINES]->(:Lines {first: $first, lines: $lines})
