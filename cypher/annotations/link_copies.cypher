// How many copies haplotypes have of genes, or what part where there is no count. Lists are columns.
CYPHER 5
MATCH (g:UltraLCA {name: $graph})-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype:Haplotype)
WHERE g.name = haplotype.graph AND $haplotypes[haplotype.number] = haplotype.name
  AND $samples[haplotype.number] = sample.name
WITH haplotype ORDER BY haplotype.number
WITH collect(haplotype) AS haplotypes
UNWIND range(0, size($batch.gene) - 1) AS i
MATCH (gene) WHERE id(gene) = $batch.gene[i]
WITH gene, haplotypes[$batch.haplotype[i]] AS haplotype, {
  copies: $batch.copies[i], ends_inside: $batch.ends_inside[i], share: $batch.share[i],
  exon_share: $batch.exon_share[i]
} AS given
FOREACH (counted IN [n IN [given.copies] WHERE n IS NOT NULL] |
  CREATE (haplotype)-[has:HAS_COPIES]->(gene) SET has = given)
FOREACH (uncounted IN [n IN [given.copies] WHERE n IS NULL] |
  CREATE (haplotype)-[has:HAS_PART_OF]->(gene) SET has = given)
