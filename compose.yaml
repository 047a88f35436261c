# FRONTIER_PASSWORD=... docker compose up --build, then http://localhost:8080
x-app: &app
  build: .
  restart: unless-stopped
  environment:
    FRONTIER_REDIS_URL: redis://redis:6379/0
    FRONTIER_PASSWORD: ${FRONTIER_PASSWORD:?Set FRONTIER_PASSWORD for the team}
    # An empty setting takes its default.
    FRONTIER_URL_PREFIX: ${FRONTIER_URL_PREFIX:-}
    FRONTIER_ALLOWED_HOSTS: ${FRONTIER_ALLOWED_HOSTS:-}
    FRONTIER_MAX_ASSETS: ${FRONTIER_MAX_ASSETS:-}
    FRONTIER_MAX_CONSTRAINTS: ${FRONTIER_MAX_CONSTRAINTS:-}
    FRONTIER_MAX_DRAWS: ${FRONTIER_MAX_DRAWS:-}
    FRONTIER_MAX_MB: ${FRONTIER_MAX_MB:-}
    FRONTIER_STUDY_DAYS: ${FRONTIER_STUDY_DAYS:-}
    FRONTIER_KEEP_DAYS: ${FRONTIER_KEEP_DAYS:-}
    FRONTIER_CACHE_MB: ${FRONTIER_CACHE_MB:-}
    FRONTIER_TIME_LIMIT: ${FRONTIER_TIME_LIMIT:-}
    FRONTIER_WORKERS: ${FRONTIER_WORKERS:-}
    FRONTIER_QUEUE: ${FRONTIER_QUEUE:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-2}
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *app
    deploy:
      replicas: 2

  worker:
    <<: *app
    command: ["celery", "-A", "frontier.service.worker", "worker"]
    healthcheck:
      disable: true # the image's check is for the web server

  redis:
    image: redis:7.4.2-alpine
    restart: unless-stopped
    # A link is reported as saved only once it is on disk, and is never evicted.
    command: ["redis-server", "--appendonly", "yes", "--appendfsync", "always", "--save", "",
              "--maxmemory", "${REDIS_MAXMEMORY:-4gb}", "--maxmemory-policy", "noeviction"]
    volumes:
      - store:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 60s

  proxy:
    image: nginxinc/nginx-unprivileged:1.27.4-alpine
    restart: unless-stopped
    ports:
      - "${FRONTIER_PUBLISH:-127.0.0.1:8080}:8080"
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      - web

volumes:
  store:
