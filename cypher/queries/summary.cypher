// A graph's counts and its reference.
//
// graph (graph): the graph's name
//
// :params {"graph": "demo"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
RETURN g.name AS graph, g.segments AS segments, g.links AS links, g.bases AS bases,
  g.paths AS paths, size(g.haplotypes) AS haplotypes, g.components AS components,
  g.ultrabubbles AS ultrabubbles, g.trivial AS trivial, g.snarls - g.ultrabubbles AS rejected,
  g.reference AS reference
