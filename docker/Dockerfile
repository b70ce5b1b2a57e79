# The client alone: compose.yaml runs the database from the official Neo4j image.
FROM python:3.13-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/ultralca \
    && /opt/ultralca/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.13-slim
COPY --from=build /opt/ultralca /opt/ultralca
# Any user id may run the image, so compiled kernels go where all can write.
RUN install -d -m 1777 /cache /data
ENV PATH=/opt/ultralca/bin:$PATH HOME=/cache
USER 1000:1000
WORKDIR /data
ENTRYPOINT ["ultralca"]
CMD ["--help"]
