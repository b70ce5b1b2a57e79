// The genes that have this id or name.
CALL () {
  MATCH (gene:Gene {graph: $graph, id: $gene})
  USING INDEX SEEK gene:Gene(graph, id)
  RETURN gene
  UNION
  MATCH (gene:Gene {graph: $graph, name: $gene})
  USING INDEX SEEK gene:Gene(graph, name)
  RETURN gene
}
WITH gene WHERE (gene)<-[:HAS_GENE]-()
RETURN properties(gene) AS gene
