// A graph's genes, with their places on the reference.
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE]->(gene:Gene)
RETURN gene {
  .id, .name, .contig, .start, .end, .same_as, .shares_with, .ref_contigs, .ref_starts, .ref_ends
} AS gene
ORDER BY gene.contig, gene.start, gene.id
