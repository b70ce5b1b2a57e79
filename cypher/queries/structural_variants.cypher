// The events of 50 bp or more in a gene or region: the genes and exons that each hits, and who has it.
// With `by`, each has a row for every group. `total` counts the haplotypes that carry or lack it,
// and not the reference.
// An insertion hits what lies on both sides of it.
// Needs: variants
//
// graph (graph): the graph's name
// gene (gene = ''): its name or id
// contig (contig = ''): in place of a gene, such as chr6
// start (integer = 1): the first base, counted from 1
// end (integer = 1000000000000): the last base
// type (variant_type = ''): only INS, DEL, INV or CPX
// hits (feature = ''): only those that hit a gene, or an exon
// by (column = ''): a column of the sample table
// class (event_class = ''): only repeat, duplication, element, inversion, replacement or other
// id (variant = ''): in place of a gene or region: an event, or any of its spellings
//
// The statement itself takes a contig's full name, or lists of contigs, starts and ends.
// It takes a gene's id.
// :params {"graph": "demo", "gene": "", "contig": "reference#0#chr1", "start": 1, "end": 6000, "type": "", "hits": "", "by": "", "class": "", "id": ""}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
CALL (g) {
  UNWIND range(0, size([] + $contig) - 1) AS part
  RETURN null AS asked, ([] + $contig)[part] AS contig, toInteger(([] + $start)[part]) AS first,
    toInteger(([] + $end)[part]) AS last
  UNION
  MATCH (gene:Gene {graph: $graph, id: $gene})
  USING INDEX SEEK gene:Gene(graph, id)
  WHERE (gene)<-[:HAS_GENE]-()
  UNWIND range(0, size(gene.ref_contigs) - 1) AS part
  RETURN gene AS asked, gene.ref_contigs[part] AS contig, gene.ref_starts[part] + 1 AS first,
    gene.ref_ends[part] AS last
  UNION
  UNWIND CASE WHEN $contig = '' AND $gene = '' THEN g.contigs ELSE [] END AS contig
  RETURN null AS asked, contig, 1 AS first, 1000000000000 AS last
}
// A variant is no longer than its size class, which bounds how early it can start.
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
MATCH (variant:Variant {graph: $graph, contig: contig, ref_span: span})
USING INDEX SEEK variant:Variant(graph, contig, ref_span, ref_start)
WHERE first - span <= variant.ref_start <= last AND variant.ref_end >= first
  AND (variant.ref_start < last OR variant.ref_end = last) AND $type IN ['', variant.type]
  AND variant.length >= 50 AND $class IN ['', variant.class] AND ($id IN ['', variant.id] OR $id IN variant.spellings)
WITH g, asked, collect(DISTINCT variant) AS variants
// A spelling in a repeat can be part of other events besides its own.
WITH g, asked, variants, [variant IN variants WHERE variant.id = $id] AS own
WITH g, asked, CASE WHEN own = [] THEN variants ELSE own END AS variants
// Variants meet genes in bins of 100 kb, so that not each is tried against all.
CALL (g, variants) {
  UNWIND variants AS variant
  UNWIND range(variant.ref_start / 100000, variant.ref_end / 100000) AS bin
  RETURN variant.contig AS contig, bin, variant, null AS gene
  UNION ALL
  MATCH (g)-[:HAS_GENE]->(gene)
  UNWIND range(0, size(gene.ref_contigs) - 1) AS part
  UNWIND range(gene.ref_starts[part] / 100000, gene.ref_ends[part] / 100000) AS bin
  RETURN gene.ref_contigs[part] AS contig, bin, null AS variant, gene
}
WITH g, asked, contig, bin, collect(variant) AS variants, collect(gene) AS near
UNWIND variants AS variant
UNWIND near + [null] AS gene
WITH g, asked, variant, gene, any(
  part IN range(0, coalesce(size(gene.ref_contigs), 0) - 1)
  WHERE gene.ref_contigs[part] = variant.contig AND gene.ref_starts[part] < variant.ref_end
    AND gene.ref_ends[part] > variant.ref_start
) AS is_hit
ORDER BY gene.name, gene.id
WITH g, asked, variant, collect(DISTINCT CASE WHEN is_hit THEN gene END) AS genes
WITH *, [gene IN genes WHERE any(
  part IN range(0, coalesce(size(gene.ref_exon_contigs), 0) - 1)
  WHERE gene.ref_exon_contigs[part] = variant.contig
    AND gene.ref_exon_starts[part] < variant.ref_end AND gene.ref_exon_ends[part] > variant.ref_start
)] AS in_exons
WHERE $hits = '' OR any(
  gene IN CASE $hits WHEN 'exon' THEN in_exons ELSE genes END WHERE asked IS NULL OR gene = asked
)
WITH g, collect({variant: variant, genes: genes, in_exons: in_exons}) AS found
CALL (g) {
  WITH g WHERE $by = ''
  RETURN null AS group, g.haplotypes AS members
  UNION ALL
  MATCH (g)-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype)
  WHERE $by <> '' AND sample[$by] IS NOT NULL
  RETURN sample[$by] AS group, collect(haplotype.name) AS members
}
UNWIND found AS row
WITH row, row.variant AS variant, group,
  [name IN row.variant.carriers WHERE name IN members] AS carriers,
  size(members) - size([name IN row.variant.uncalled WHERE name IN members]) AS total
RETURN variant.id AS id, variant.type AS type, variant.length AS length, variant.contig AS contig,
  variant.ref_start AS ref_start, variant.ref_end AS ref_end, variant.snarl AS snarl,
  [gene IN row.genes | gene.name] AS genes, [gene IN row.in_exons | gene.name] AS exons_of,
  group, size(carriers) AS count, total,
  CASE WHEN total > 0 THEN 1.0 * size(carriers) / total END AS frequency, carriers,
  variant.class AS class, variant.element AS element, head(variant.repeats) AS repeat
ORDER BY contig, ref_start, id, group
