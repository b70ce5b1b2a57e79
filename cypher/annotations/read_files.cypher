// What the files of genes and samples said.
MATCH (:UltraLCA {name: $graph})-[:HAS_FILE]->(file:AnnotationFile)
RETURN file.kind AS kind, file.data AS data
