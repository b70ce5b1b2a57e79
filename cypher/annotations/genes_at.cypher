// The genes in which a snarl has a place.
MATCH (snarl:Snarl {graph: $graph, id: $id})<-[site:HAS_SITE]-(gene:Gene)
USING INDEX SEEK snarl:Snarl(graph, id)
RETURN gene.name AS name, true IN collect(site.exon) AS exon
ORDER BY name
