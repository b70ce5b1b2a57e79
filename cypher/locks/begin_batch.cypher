// Opens a batch: no row if the lock is lost, and `done` if this batch was committed before.
MATCH (lock:UltraLCALock {name: $name, lane: $lane})
SET lock.name = $name
WITH lock, lock.batch = $batch AS done
WHERE lock.token = $token
SET lock.batch = $batch
RETURN done
