// A node for each place of the snarls that have several.
UNWIND $copies AS given
MATCH (snarl:Snarl {graph: $graph, id: given.snarl})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.number IS NOT NULL
CREATE (copy:Copy)-[:COPY_OF]->(snarl)
SET copy = given.copy
