// One stored graph.
MATCH (g:UltraLCA {name: $graph})
RETURN properties(g) AS graph
