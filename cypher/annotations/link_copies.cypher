// How many copies haplotypes have of genes. Lists are columns.
CYPHER 5
MATCH (g:UltraLCA {name: $graph})-[:HAS_SAMPLE]->(sample)-[:HAS_HAPLOTYPE]->(haplotype:Haplotype)
WHERE g.name = haplotype.graph AND $haplotypes[haplotype.number] = haplotype.name
  AND $samples[haplotype.number] = sample.name
WITH haplotype ORDER BY haplotype.number
WITH collect(haplotype) AS haplotypes
UNWIND range(0, size($batch.gene) - 1) AS i
MATCH (gene) WHERE id(gene) = $batch.gene[i]
WITH i, gene, haplotypes[$batch.haplotype[i]] AS haplotype
CREATE (haplotype)-[:HAS_COPIES {copies: $batch.copies[i], ends_inside: $batch.ends_inside[i]}]->(gene)
