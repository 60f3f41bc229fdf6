# DAWN_ADMIN_TOKEN and DAWN_DATABASE_PASSWORD come from the environment or from .env.
# Both go into URLs as they are, so keep them to letters, digits, "-" and "_".
name: dawn

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: dawn
      POSTGRES_DB: dawn
      POSTGRES_PASSWORD: ${DAWN_DATABASE_PASSWORD:?make one with openssl rand -hex 24}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      # Over TCP, because the image's first start runs a passing server on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=dawn]
      interval: 2s
      retries: 60

  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    command: [sh, /dawn/start.sh, /mosquitto/data, 0.0.0.0, "1883", /logins]
    environment:
      DAWN_ADMIN_TOKEN: ${DAWN_ADMIN_TOKEN:?make one with openssl rand -hex 24}
    volumes:
      - ./deploy/mosquitto:/dawn:ro
      - logins:/logins:ro
      - mosquitto:/mosquitto/data
    ports:
      - 127.0.0.1:1883:1883

  dawn:
    build: &build
      context: .
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    init: true
    environment:
      DAWN_ADMIN_TOKEN: ${DAWN_ADMIN_TOKEN:?}
      DAWN_DATABASE_URL: postgresql://dawn:${DAWN_DATABASE_PASSWORD:?}@postgres:5432/dawn
      DAWN_MQTT_URL: mqtt://admin:${DAWN_ADMIN_TOKEN:?}@mosquitto:1883
      DAWN_DATA_DIR: /var/lib/dawn
    volumes:
      - dawn:/var/lib/dawn
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres:
        condition: service_healthy
      mosquitto:
        condition: service_started

  # Keeps Mosquitto's password and ACL files in step with the logins that DAWN issues.
  logins:
    build: *build
    restart: unless-stopped
    init: true
    command: [dawn, login, mosquitto, /var/lib/dawn, --watch, --url, "http://dawn:8000"]
    environment:
      DAWN_ADMIN_TOKEN: ${DAWN_ADMIN_TOKEN:?}
    volumes:
      - logins:/var/lib/dawn
    healthcheck:
      disable: true
    depends_on:
      dawn:
        condition: service_healthy

volumes:
  dawn:
  logins:
  mosquitto:
  postgres:
