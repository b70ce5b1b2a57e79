// Takes a name's lock if it is free, or if its holder is still as last seen. Returns the holder.
MERGE (lock:UltraLCALock {name: $name, lane: 0})
ON CREATE SET lock += $claim
// Writing first takes Neo4j's own lock, so that the comparison cannot race.
SET lock.name = $name
FOREACH (_ IN CASE WHEN [lock.token, lock.beat] = $abandoned THEN [1] ELSE [] END |
  SET lock += $claim)
RETURN properties(lock) AS holder
