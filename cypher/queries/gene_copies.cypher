// How often each haplotype passes through a gene's sequence.
// That is the median over the gene's bases. It is empty for a haplotype that does not span the
// gene, and may be too low for one that `ends_inside` it. `share` and `exon_share` say how much of
// the gene's bases, and of its exons', the haplotype has. Copies of the genes in `shares_with`
// count too.
//
// graph (graph): the graph's name
// gene (gene): its name or id
// by (column = ''): a column of the sample table, to show as `group`
//
// The statement itself takes the gene's id.
// :params {"graph": "demo", "gene": "gene4", "by": "population"}
MATCH (gene:Gene {graph: $graph, id: $gene})
USING INDEX SEEK gene:Gene(graph, id)
WHERE (gene)<-[:HAS_GENE]-()
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (g)-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype)
OPTIONAL MATCH (haplotype)-[has:HAS_COPIES|HAS_PART_OF]->(gene)
RETURN haplotype.name AS haplotype, has.copies AS copies, sample.name AS sample,
  sample[$by] AS group, has.ends_inside AS ends_inside, has.share AS share,
  has.exon_share AS exon_share, gene.shares_with AS shares_with
ORDER BY haplotype
