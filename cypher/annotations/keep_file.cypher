// What a file of genes or samples said, from which `classify` makes their nodes again.
MATCH (g:UltraLCA {name: $graph})
MERGE (g)-[:HAS_FILE]->(file:AnnotationFile {graph: $graph, kind: $kind})
SET file.data = $data
