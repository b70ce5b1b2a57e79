// Shows that the holder is alive.
MATCH (lock:UltraLCALock {name: $name, lane: 0})
WHERE lock.token = $token
SET lock.beat = lock.beat + 1
