FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/freightcast
WORKDIR /source
COPY . .
RUN /opt/freightcast/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim-bookworm
# Chromium prints the PDF reports. Its own sandbox cannot start inside Docker's, which takes its place.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends chromium fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/* \
    && echo 'export CHROMIUM_FLAGS="$CHROMIUM_FLAGS --no-sandbox"' > /etc/chromium.d/container \
    && useradd --uid 10001 --create-home freightcast \
    && install --directory --owner freightcast /var/cache/freightcast
COPY --from=build /opt/freightcast /opt/freightcast
ENV PATH=/opt/freightcast/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/freightcast
USER freightcast
WORKDIR /home/freightcast
EXPOSE 8000
CMD ["freightcast", "web", "--host", "0.0.0.0"]
