// The genes that have a place in a region of the reference: how many, and the longest of them.
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE]->(gene:Gene)
WHERE any(
  part IN range(0, size(gene.ref_contigs) - 1)
  WHERE gene.ref_starts[part] < $last AND gene.ref_ends[part] >= $first
    AND gene.ref_contigs[part] = $contig
)
WITH gene ORDER BY gene.id = coalesce($chosen, '') DESC, gene.end - gene.start DESC, gene.id
WITH collect(gene) AS genes
RETURN size(genes) AS count, [gene IN genes[..$most] | properties(gene)] AS genes
