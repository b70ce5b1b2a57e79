// Begins a graph.
CREATE (g:Graph:UltraLCA {name: $graph, revision: 0, loaded_at: toString(datetime())})
SET g += $properties
