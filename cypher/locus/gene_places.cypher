// Where the genes lie in some regions of the reference, as a row of lists for each contig.
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE]->(gene:Gene)
UNWIND range(0, size(gene.ref_contigs) - 1) AS part
WITH gene, gene.ref_contigs[part] AS contig, gene.ref_starts[part] AS begin,
  gene.ref_ends[part] AS end
WHERE $regions[contig][0] < end AND begin < $regions[contig][1]
WITH * ORDER BY gene.name
RETURN contig, collect(gene.name) AS names, collect(begin) AS begins, collect(end) AS ends
