// Gives a graph its final name.
MATCH (g:UltraLCA {name: $graph})
SET g.name = $name
