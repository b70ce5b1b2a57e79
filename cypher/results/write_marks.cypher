// Says of each of these sides whether it is a tip, and whether it closes a cycle.
CYPHER 5
UNWIND range(0, size($ids) - 1) AS i
MATCH (side) WHERE id(side) = $ids[i]
REMOVE side:TIP:CYCLE_CLOSING
FOREACH (_ IN CASE WHEN $tip[i] THEN [1] ELSE [] END | SET side:TIP)
FOREACH (_ IN CASE WHEN $closing[i] THEN [1] ELSE [] END | SET side:CYCLE_CLOSING)
