FROM python:3.11-slim AS base
# Kernels are compiled for any x86-64 or ARM64 processor, so that the image starts warm on every host.
ENV PATH=/opt/lastlink/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/lastlink \
    NUMBA_CPU_NAME=generic \
    PYTHONUNBUFFERED=1

FROM base AS build
RUN python -m venv /opt/lastlink
COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.lock /src
RUN python -m solver.warm

FROM base
RUN useradd --uid 10001 --create-home lastlink && install -d -o lastlink /data
COPY --from=build /opt/lastlink /opt/lastlink
COPY --from=build --chown=lastlink /var/cache/lastlink /var/cache/lastlink
USER 10001
WORKDIR /data
EXPOSE 8000
# Docker may hand the container an HTTP_PROXY, which cannot reach its loopback.
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=4)"]
ENTRYPOINT ["lastlink"]
CMD ["serve", "--host", "0.0.0.0", "--data-dir", "/data"]
