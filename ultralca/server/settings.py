"""The settings of the local server and of its JVM."""

# Defaults that the user's settings file overrides. Dropping the relationship look-up index, turning
# off memory tracking and huge pages for the page cache make no bulk write faster.
TUNING = {
    # Community frees transaction logs only at a checkpoint, a whole file at a time, and has no
    # procedure that forces one. Small files and frequent checkpoints give the disk back soon.
    "db.checkpoint.interval.time": "30s",
    "db.tx_log.rotation.size": "32m",
    "db.tx_log.rotation.retention_policy": "keep_none",
    # Else an empty database takes hundreds of MB.
    "db.tx_log.preallocate": "false",
    # By default a small machine builds an index on one core.
    "internal.dbms.index_population.workers": "0",
    # Else LOAD CSV reads any file of the user's.
    "server.directories.import": "import",
}

# Heap and page cache each get this share of the machine's memory, within these bounds in MiB.
MEMORY_SHARE = 0.2
HEAP_BOUNDS = (512, 2304)
PAGE_CACHE_BOUNDS = (64, 2304)

JVM_FLAGS = (
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
    "--sun-misc-unsafe-memory-access=allow",
    "-XX:+UseParallelGC",
    # A bulk write makes objects that live for one transaction: let them die young, and keep them
    # small and on huge pages. The last flag exists only on Linux.
    "-XX:NewRatio=1",
    "-XX:+UseCompactObjectHeaders",
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UseTransparentHugePages",
    # Keeps the optimising compiler off the query planner, and so on the code that writes.
    "-XX:Tier4InvocationThreshold=30000",
    "-XX:Tier4MinInvocationThreshold=3000",
    "-XX:Tier4CompileThreshold=60000",
    "-Djava.awt.headless=true",
)

LOOPBACK = "127.0.0.1"

FIXED = {
    "server.default_listen_address": LOOPBACK,
    "server.default_advertised_address": LOOPBACK,
    "server.bolt.enabled": "true",
    "server.http.enabled": "true",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
}

FIXED_IN_PINNED_RELEASE = {
    "server.fleet_discovery.enabled": "false",
    "dbms.fleet_manager.enabled": "false",
    "server.http.x_forward.enabled": "false",
    # Else a stop takes 10 s.
    "internal.dbms.bolt.netty_server_shutdown_quiet_period_duration": "0s",
}

# Other settings that would open a door, or move the data from where backup and restore look.
RESERVED_WORDS = (
    "listen_address",
    "advertised_address",
    "dbms.connector",
    "unix_socket",
    "http_auth_allowlist",
    "jvm.additional",
    "default_database",
    "directories.data",
    "directories.transaction",
    "directories.auth",
    "directories.neo4j_home",
)
