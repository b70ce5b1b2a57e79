# The client alone: compose.yaml runs the database from the official Neo4j image.
FROM python:3.13-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/ultralca \
    && /opt/ultralca/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.13-slim
COPY --from=build /opt/ultralca /opt/ultralca
# Kernels are compiled into the image. On another processor they compile again, into /cache.
ENV PATH=/opt/ultralca/bin:$PATH HOME=/cache NUMBA_CACHE_DIR=/cache/kernels
# Any user id may run the image, so all can write there.
RUN install -d -m 1777 /cache /data && ultralca compile && chmod -R a+rwX /cache/kernels
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["ultralca"]
CMD ["--help"]
