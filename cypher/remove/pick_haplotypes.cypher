// Some of a graph's haplotypes.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_SAMPLE]->()-[:HAS_HAPLOTYPE]->(n:Haplotype {graph: $graph})
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
