# The full image has a C compiler, which the build uses for the hot modules.
FROM python:3.11-bookworm AS builder
WORKDIR /src
COPY . .
ENV PIP_CONSTRAINT=/src/constraints.txt
RUN python -m venv /opt/openbell \
    && /opt/openbell/bin/pip install --no-cache-dir --disable-pip-version-check .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin openbell \
    && install -d -o openbell -g openbell /app/state
COPY --from=builder /opt/openbell /opt/openbell
COPY configs /app/configs
COPY examples /app/examples
ENV PATH=/opt/openbell/bin:$PATH
WORKDIR /app
USER 10001
VOLUME /app/state
# FIX, the feed's stream, its request server, and the control API
EXPOSE 9878 9879 9881 8080
HEALTHCHECK --interval=5s --timeout=3s --start-period=30s \
    CMD ["python", "-c", "import http.client, os, sys; link = http.client.HTTPConnection('127.0.0.1', int(os.environ.get('OPENBELL_CONTROL__PORT', 8080))); link.request('GET', '/health'); sys.exit(link.getresponse().status != 200)"]
CMD ["openbell", "serve", "--config", "configs/docker.toml"]
