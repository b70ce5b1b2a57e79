// What a graph keeps of the file that it was cut from.
MATCH (g:UltraLCA {name: $graph})
CREATE (g)-[:CUT_FROM]->(:Whole {packed: $packed})
