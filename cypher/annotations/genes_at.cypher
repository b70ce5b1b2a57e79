// The genes in which a snarl has a place.
MATCH (:Snarl {graph: $graph, id: $id})<-[site:HAS_SITE]-(gene:Gene)
RETURN gene.name AS name, true IN collect(site.exon) AS exon
ORDER BY name
