// What a file given to `annotate` said, from which `classify` makes its nodes again.
MATCH (g:UltraLCA {name: $graph})
MERGE (g)-[:HAS_FILE]->(file:AnnotationFile {graph: $graph, kind: $kind})
SET file.data = $data
