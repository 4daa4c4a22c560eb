# Two replicas behind nginx, on http://localhost:8080. For more, add a service here and a line to deploy/upstream.conf.
x-replica: &replica
  build: .
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  stop_grace_period: 15s
  environment:
    # Only nginx can reach the replicas, from the private network that Compose makes.
    MANDELTILE_TRUST_PROXY: uniquelocal
    MANDELTILE_PUBLIC_URL: ${MANDELTILE_PUBLIC_URL:-}

services:
  tiles-1: *replica
  tiles-2: *replica

  nginx:
    image: nginx:1.28-alpine
    restart: unless-stopped
    depends_on:
      tiles-1: { condition: service_healthy }
      tiles-2: { condition: service_healthy }
    ports: ["${PORT:-8080}:8080"]
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
      - ./deploy/upstream.conf:/etc/nginx/upstream.conf:ro
      - ./deploy/site.conf:/etc/nginx/site.conf:ro
      - tile-cache:/var/cache/nginx

volumes:
  tile-cache:
