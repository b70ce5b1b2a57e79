// Joins genes to the sites that `find_sites` gave.
CYPHER 5
UNWIND $genes AS given
MATCH (gene) WHERE id(gene) = given.node
UNWIND given.sites AS site
MATCH (snarl) WHERE id(snarl) = site[0]
CREATE (gene)-[:HAS_SITE {exon: site[1], copy: site[2]}]->(snarl)
