# The coordinator on PostgreSQL. Its two secrets come from docker/.env: see docs/deployment.md.
name: mlo-coordinator

services:
  coordinator:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [serve, --host, 0.0.0.0, --workers, "2"]
    environment:
      MLO_OPERATOR_TOKEN: ${MLO_OPERATOR_TOKEN:?set it in docker/.env}
      MLO_DATABASE_URL: postgresql://mlo@database/mlo
      # Outside the URL, a password needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
      # A proxy on the host arrives from the network's gateway, and not from 127.0.0.1.
      FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS-${SUBNET_PREFIX:-172.16.87}.1}
      # Optional. A variable without a value is passed on only if it is set.
      MLO_DATABASE_CONNECTIONS:
      MLO_DATABASE_TIMEOUT_S:
      MLO_OPERATOR_REQUESTS_PER_S:
      MLO_AP_REQUESTS_PER_S:
      MLO_KEEP_ROUNDS:
      MLO_KEEP_EVENTS:
      MLO_KEEP_HISTORY_DAYS:
      MLO_METRICS_BY_NETWORK:
      MLO_LOG_LEVEL:
      MLO_LLM_MODEL:
      MLO_LLM_TIMEOUT_S:
      MLO_LLM_MAX_CONCURRENT_CALLS:
      MLO_LLM_JSON_SCHEMA:
      OPENAI_API_KEY:
      OPENAI_BASE_URL:
    ports:
      - "${PUBLISH_ADDRESS:-127.0.0.1}:${PUBLISH_PORT:-8000}:8000"
    networks: [private]
    depends_on:
      database:
        condition: service_healthy
    # Longer than the service takes to drain.
    stop_grace_period: 30s
    restart: unless-stopped

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: mlo
      POSTGRES_DB: mlo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    networks: [private]
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: the server that initialises a new volume answers on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, mlo]
      interval: 5s
      retries: 12
    restart: unless-stopped

networks:
  # Fixed, so that the gateway is known; outside the ranges that Docker hands out by itself.
  private:
    ipam:
      config:
        - subnet: ${SUBNET_PREFIX:-172.16.87}.0/24
          gateway: ${SUBNET_PREFIX:-172.16.87}.1

volumes:
  database:
