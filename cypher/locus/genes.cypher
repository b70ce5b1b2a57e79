// The genes that have a place in a region of the reference.
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE]->(gene:Gene)
WHERE any(
  part IN range(0, size(gene.ref_contigs) - 1)
  WHERE gene.ref_contigs[part] = $contig AND gene.ref_starts[part] < $last
    AND gene.ref_ends[part] >= $first
)
RETURN properties(gene) AS gene
ORDER BY gene.ref_starts[0], gene.id
