# The sandbox: `docker compose up`. `docker compose down --volumes` also forgets its books.
services:
  openbell:
    build: .
    command: ["openbell", "serve", "--config", "configs/${OPENBELL_CONFIG_FILE:-docker.toml}"]
    environment:
      # So that any file in configs/ works here. The ports below reach this machine only.
      OPENBELL_FIX__HOST: 0.0.0.0
      OPENBELL_FEED__HOST: 0.0.0.0
      OPENBELL_CONTROL__HOST: 0.0.0.0
      OPENBELL_CONTROL__ALLOWED_HOSTS: openbell
      OPENBELL_CONTROL__ALLOW_UNAUTHENTICATED: "true"
      OPENBELL_CONTROL__TOKEN: # passed on if your shell has it
    ports:
      - "127.0.0.1:${OPENBELL_FIX_PORT:-9878}:9878"
      - "127.0.0.1:${OPENBELL_FEED_PORT:-9879}:9879"
      - "127.0.0.1:${OPENBELL_REQUESTS_PORT:-9881}:9881"
      - "127.0.0.1:${OPENBELL_CONTROL_PORT:-8080}:8080"
    volumes:
      - ./configs:/app/configs:ro
      - state:/app/state
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  # Certifies the example client: see docs/certification.md. Its reports stay in /app/state.
  certify:
    build: .
    profiles: [certify]
    command: >
      openbell certify --plan all --dialect standard --dialect pillar
      --junit state/certification.xml --json state/certification.json
      --html state/certification.html -- python examples/certified_client.py
    network_mode: none
    healthcheck:
      disable: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  state:
