// What the files of these kinds said.
MATCH (:UltraLCA {name: $graph})-[:HAS_FILE]->(file:AnnotationFile)
WHERE file.kind IN $kinds
RETURN file.kind AS kind, file.data AS data
