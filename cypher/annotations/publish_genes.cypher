// The drafts become the genes, and the old genes become drafts, to be removed.
MATCH (g:UltraLCA {name: $graph})-[has:HAS_GENE|HAS_DRAFT]->(gene:Gene|DraftGene {graph: $graph})
WITH g, collect(has) AS links, collect(CASE WHEN gene:Gene THEN gene END) AS old,
  collect(CASE WHEN gene:DraftGene THEN gene END) AS new
FOREACH (has IN links | DELETE has)
FOREACH (gene IN old | REMOVE gene:Gene SET gene:DraftGene CREATE (g)-[:HAS_DRAFT]->(gene))
FOREACH (gene IN new | REMOVE gene:DraftGene SET gene:Gene CREATE (g)-[:HAS_GENE]->(gene))
