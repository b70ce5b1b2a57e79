// Links between sides that are stored already.
CYPHER 5
UNWIND range(0, size($source) - 1) AS i
MATCH (source) WHERE id(source) = $source[i]
MATCH (target) WHERE id(target) = $target[i]
CREATE (source)-[grey:GREY]->(target)
SET grey = $details[i]
