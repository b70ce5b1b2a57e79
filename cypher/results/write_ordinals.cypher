// Numbers the segments that were added by hand.
CYPHER 5
UNWIND range(0, size($ids) - 1) AS i
MATCH (l) WHERE id(l) = $ids[i]
SET l.ordinal = $ordinal[i]
