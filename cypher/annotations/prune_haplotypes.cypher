// Removes the samples and haplotypes that the graph no longer has.
MATCH (:UltraLCA {name: $graph})-[:HAS_SAMPLE]->(sample:Sample {graph: $graph})
CALL (sample) {
  MATCH (sample)-[:HAS_HAPLOTYPE]->(haplotype:Haplotype {graph: $graph})
  WHERE NOT coalesce(
    $haplotypes[haplotype.number] = haplotype.name AND $samples[haplotype.number] = sample.name, false
  )
  DETACH DELETE haplotype
}
WITH sample WHERE NOT sample.name IN $samples
DETACH DELETE sample
