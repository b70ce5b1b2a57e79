// The stored graphs, for a Browser page that names none.
MATCH (g:UltraLCA) WHERE NOT g.name STARTS WITH '~'
RETURN g.name AS graph, g.state AS state, g.segments AS segments, g.ultrabubbles AS ultrabubbles
ORDER BY graph
