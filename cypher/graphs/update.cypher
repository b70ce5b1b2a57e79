// Changes a graph's state, counts or provenance. Readers notice by the revision.
MATCH (g:UltraLCA {name: $graph})
SET g += $properties, g.revision = g.revision + 1
