// Ties Variant nodes to the genes that they overlap.
CYPHER 5
UNWIND $genes AS given
MATCH (gene) WHERE id(gene) = given.node
UNWIND given.hits AS hit
MATCH (variant) WHERE id(variant) = hit[0]
CREATE (variant)-[:HITS {exon: hit[1]}]->(gene)
