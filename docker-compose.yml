# echo LASTLINK_API_KEYS=... > .env && docker compose up --build --scale worker=4
# Other LASTLINK_* settings go under x-settings; see docs/deploying.md.
x-settings: &settings
  LASTLINK_REDIS_URL: redis://redis:6379/0

x-lastlink: &lastlink
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *lastlink
    command: ["serve", "--host", "0.0.0.0", "--workers", "0"]
    environment:
      <<: *settings
      # Without a key the API refuses to start. Requiring it here would fail `down` and `logs` too.
      LASTLINK_API_KEYS: "${LASTLINK_API_KEYS:-}"
      LASTLINK_MAX_REDIS_BYTES: "${LASTLINK_MAX_REDIS_BYTES:-}"
      LASTLINK_REDIS_DIR: /redis
    # Only to see how much of Redis's disk is free.
    volumes:
      - jobs:/redis:ro
    ports:
      - "${LASTLINK_PORT:-8000}:8000"

  worker:
    <<: *lastlink
    command: ["worker", "--concurrency", "1"]
    environment: *settings
    # A worker has no port to probe. The API's /readyz and /metrics count the live ones.
    healthcheck:
      disable: true

  redis:
    image: redis:8-alpine
    command:
      ["redis-server", "--appendonly", "yes", "--appendfsync", "always",
       "--maxmemory-policy", "noeviction", "--save", ""]
    restart: unless-stopped
    volumes:
      - jobs:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 60

volumes:
  jobs:
