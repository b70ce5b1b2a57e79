// Gives each parallel writer a lane. This waits for any batch that a former holder has under way.
UNWIND range(1, $lanes) AS lane
MERGE (lock:UltraLCALock {name: $name, lane: lane})
SET lock.token = $token, lock.batch = -1
