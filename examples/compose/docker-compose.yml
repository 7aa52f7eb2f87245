# A client in a sibling container, which reaches the venue by its service name:
#   docker compose -f examples/compose/docker-compose.yml run --rm --use-aliases client
# Put your own image and command in the place of the client's.
services:
  openbell:
    build: ../..
    environment:
      # The client starts after the venue, which looks the name up until it resolves.
      OPENBELL_FEED__UDP: client:9880

  client:
    build: ../..
    command: ["python", "examples/fix_client.py", "openbell:9878", "http://openbell:8080"]
    healthcheck:
      disable: true
    depends_on:
      openbell:
        condition: service_healthy
