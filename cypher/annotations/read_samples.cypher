// A graph's samples, with their haplotypes.
MATCH (:UltraLCA {name: $graph})-[:HAS_SAMPLE]->(sample:Sample)
RETURN properties(sample) AS sample,
  [(sample)-[:HAS_HAPLOTYPE]->(haplotype) | [haplotype.number, haplotype.name]] AS haplotypes
