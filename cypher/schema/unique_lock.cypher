// One lock a name and lane.
CREATE CONSTRAINT ultralca_lock IF NOT EXISTS
FOR (lock:UltraLCALock) REQUIRE (lock.name, lock.lane) IS UNIQUE
