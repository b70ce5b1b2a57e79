// The snarls in a gene, with a row for each place, and whether each touches an exon.
// `exon` is empty where that is unknown: the gene has no exons, or the snarl is off the reference
// in a site that touches one.
//
// graph (graph): the graph's name
// gene (gene): its name or id
//
// The statement itself takes the gene's id.
// :params {"graph": "demo", "gene": "gene4"}
MATCH (gene:Gene {graph: $graph, id: $gene})
USING INDEX SEEK gene:Gene(graph, id)
WHERE (gene)<-[:HAS_GENE]-()
MATCH (gene)-[site:HAS_SITE]->(snarl)
// `copy` counts from 1, and a snarl with one place has no lists.
WITH snarl, site, coalesce(site.copy, 1) - 1 AS at
RETURN snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind, site.exon AS exon,
  snarl.depth AS depth, coalesce(snarl.copy_contigs[at], snarl.contig) AS contig,
  coalesce(snarl.copy_starts[at], snarl.ref_start) AS ref_start,
  coalesce(snarl.copy_ends[at], snarl.ref_end) AS ref_end, snarl.on_reference AS on_reference,
  site.copy AS copy
ORDER BY contig, ref_start, depth, id
