// Each haplotype's copies of some genes.
UNWIND $ids AS id
MATCH (gene:Gene {graph: $graph, id: id})
USING INDEX SEEK gene:Gene(graph, id)
MATCH (haplotype)-[has:HAS_COPIES]->(gene)
RETURN id, collect(haplotype.number) AS haplotypes, collect(has.copies) AS copies
