// Each sample's value in one column of the table, in some graphs.
UNWIND $graphs AS graph
MATCH (g:UltraLCA {name: graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (g)-[:HAS_SAMPLE]->(sample)
WHERE sample[$by] IS NOT NULL
WITH DISTINCT sample.name AS sample, toString(sample[$by]) AS group
RETURN collect(sample) AS samples, collect(group) AS groups
