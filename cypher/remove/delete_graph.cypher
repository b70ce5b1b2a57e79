// Ends an emptied graph.
MATCH (g:UltraLCA {name: $graph})
DETACH DELETE g
