// Some of a graph's genes and samples, and the files that they came from.
CYPHER 5
MATCH (:UltraLCA {name: $graph})-[:HAS_GENE|HAS_DRAFT|HAS_SAMPLE|HAS_FILE]->(n {graph: $graph})
WHERE n:Gene|DraftGene|Sample|AnnotationFile
WITH n LIMIT $size
RETURN collect(id(n)) AS ids
