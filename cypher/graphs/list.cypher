// Every stored graph.
MATCH (g:UltraLCA)
RETURN properties(g) AS graph
ORDER BY g.name
