// The drafts become the genes, and the old genes become drafts, to be removed.
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE]->(gene:Gene|DraftGene {graph: $graph})
WITH collect(CASE WHEN gene:Gene THEN gene END) AS old,
  collect(CASE WHEN gene:DraftGene THEN gene END) AS new
FOREACH (gene IN old | REMOVE gene:Gene SET gene:DraftGene)
FOREACH (gene IN new | REMOVE gene:DraftGene SET gene:Gene)
