// A node for each of the graph's samples and haplotypes, unless it has one.
MATCH (g:UltraLCA {name: $graph})
UNWIND range(0, size($haplotypes) - 1) AS number
MERGE (g)-[:HAS_SAMPLE]->(sample:Sample {graph: $graph, name: $samples[number]})
MERGE (sample)-[:HAS_HAPLOTYPE]->(haplotype:Haplotype {graph: $graph, name: $haplotypes[number]})
SET haplotype.number = number
