// Gives up a name's lock.
MATCH (lock:UltraLCALock {name: $name})
WHERE lock.lane IS NOT NULL AND lock.token = $token
DELETE lock
