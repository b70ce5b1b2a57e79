// Some sides as text, by their ids.
CYPHER 5
UNWIND $ids AS wanted
MATCH (side) WHERE id(side) = wanted
RETURN collect(toString(side.segment) + CASE WHEN side:R THEN '+' ELSE '-' END) AS sides
