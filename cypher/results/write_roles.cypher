// Says how each of these paths was understood.
CYPHER 5
UNWIND $paths AS given
MATCH (path) WHERE id(path) = given.id
SET path += given.properties
