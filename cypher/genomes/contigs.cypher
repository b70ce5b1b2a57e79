// The reference's contigs in each of some graphs.
UNWIND $graphs AS graph
MATCH (g:UltraLCA {name: graph})
RETURN graph, g.contigs AS contigs, coalesce(g.short_contigs, g.contigs) AS short_contigs
