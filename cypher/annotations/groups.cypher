// Each sample's value in one column of the table.
MATCH (:UltraLCA {name: $graph})-[:HAS_SAMPLE]->(sample:Sample)
WHERE sample[$by] IS NOT NULL
RETURN sample.name AS sample, toString(sample[$by]) AS group
