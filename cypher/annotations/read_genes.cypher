// Some of a graph's genes, by id, with all that they are joined to.
CYPHER 5
UNWIND $ids AS id
MATCH (gene:Gene {graph: $graph, id: id})
USING INDEX SEEK gene:Gene(graph, id)
WHERE (gene)<-[:HAS_GENE]-()
RETURN properties(gene) AS gene, id(gene) AS node,
  [(gene)-[site:HAS_SITE]->(snarl) | [id(snarl), site.exon, site.copy]] AS sites,
  [
    (gene)<-[has:HAS_COPIES|HAS_PART_OF]-(haplotype)
    | [haplotype.name, type(has), has.copies, has.ends_inside, has.share, has.exon_share]
  ] AS copies
