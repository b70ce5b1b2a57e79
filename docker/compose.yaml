# See "Docker" in docs/server.md.
name: ultralca

services:
  neo4j:
    image: neo4j:2026.08.1-community
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 or more letters and digits}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_fleet__discovery_enabled: "false"
      NEO4J_dbms_fleet__manager_enabled: "false"
      NEO4J_server_http_x__forward_enabled: "false"
      NEO4J_server_memory_heap_max__size: "${ULTRALCA_HEAP:-2g}"
      NEO4J_server_memory_pagecache_size: "${ULTRALCA_PAGE_CACHE:-2g}"
      NEO4J_db_checkpoint_interval_time: 30s
      NEO4J_db_tx__log_preallocate: "false"
      NEO4J_db_tx__log_rotation_size: 32m
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
    volumes:
      - database:/data
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--output-document=/dev/null", "http://127.0.0.1:7474"]
      interval: 3s
      retries: 60
    stop_grace_period: 2m

  ultralca: &client
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # Started by `docker compose run`, not by `up`.
    profiles: [client]
    depends_on:
      neo4j:
        condition: service_healthy
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?set NEO4J_PASSWORD to 8 or more letters and digits}"
    volumes:
      - "${ULTRALCA_DATA:-..}:/data"

  # `docker compose up service` prints the address, with its token.
  service:
    <<: *client
    profiles: []
    # It listens on all of the container's addresses, and only the host's loopback leads there.
    command:
      [serve, --host, 0.0.0.0, --port, "8642", --no-open, --browser-bolt, "bolt://127.0.0.1:7687"]
    ports:
      - "127.0.0.1:8642:8642"
    init: true
    volumes: []

volumes:
  database:
