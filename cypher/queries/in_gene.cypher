// The snarls in a gene, with a row for each place, and whether each touches an exon.
// `exon` is empty where that is unknown: the gene has no exons, or the snarl is off the reference
// in a site that touches one.
//
// graph (graph): the graph's name
// gene (gene): its name or id
//
// :params {"graph": "demo", "gene": "DUP1"}
CALL () {
  MATCH (gene:Gene {graph: $graph, id: $gene})
  USING INDEX SEEK gene:Gene(graph, id)
  RETURN gene
  UNION
  MATCH (gene:Gene {graph: $graph, name: $gene})
  USING INDEX SEEK gene:Gene(graph, name)
  RETURN gene
}
WITH gene WHERE (gene)<-[:HAS_GENE]-()
// A name that several genes share finds none: give an id.
WITH collect(CASE WHEN gene.id = $gene THEN gene END) AS by_id, collect(gene) AS found
WITH CASE WHEN size(found) = 1 THEN found[0] ELSE by_id[0] END AS gene
WHERE gene IS NOT NULL
MATCH (gene)-[site:HAS_SITE]->(snarl)
// `copy` counts from 1, and a snarl with one place has no lists.
WITH snarl, site, coalesce(site.copy, 1) - 1 AS at
RETURN snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind, site.exon AS exon,
  snarl.depth AS depth, coalesce(snarl.copy_contigs[at], snarl.contig) AS contig,
  coalesce(snarl.copy_starts[at], snarl.ref_start) AS ref_start,
  coalesce(snarl.copy_ends[at], snarl.ref_end) AS ref_end, snarl.on_reference AS on_reference,
  site.copy AS copy
ORDER BY contig, ref_start, depth, id
