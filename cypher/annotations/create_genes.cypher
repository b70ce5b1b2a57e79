// Drafts of genes, which no query sees yet.
CYPHER 5
MATCH (g:UltraLCA {name: $graph})
UNWIND $genes AS given
CREATE (g)-[:HAS_DRAFT]->(gene:DraftGene)
SET gene = given
RETURN collect(id(gene)) AS nodes
