# Build from the repository's root: docker build -f docker/Dockerfile -t mlo-coordinator .
ARG PYTHON_IMAGE=python:3.11-slim

FROM ${PYTHON_IMAGE} AS build
WORKDIR /src
# Both files come from `make lock`. No step after these two fetches anything.
COPY docker/requirements.txt docker/build-requirements.txt ./
RUN python -m venv /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir --require-hashes --only-binary :all: -r requirements.txt
RUN python -m venv /opt/build \
    && /opt/build/bin/pip install --no-cache-dir --require-hashes --only-binary :all: -r build-requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY alembic alembic
COPY service service
# With no index, this fails if the lock lacks something that pyproject.toml asks for.
RUN /opt/build/bin/hatchling build --target wheel \
    && /opt/venv/bin/pip install --no-cache-dir --no-index --find-links dist "mlo-coordinator[postgres]"

FROM ${PYTHON_IMAGE}
RUN groupadd --gid 10001 mlo \
    && useradd --uid 10001 --gid mlo --no-create-home --shell /usr/sbin/nologin mlo \
    && install --directory --owner mlo --group mlo /data
COPY --from=build /opt/venv /opt/venv
# The search's matrices are small: BLAS threads would only compete with the workers.
ENV PATH=/opt/venv/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    OPENBLAS_NUM_THREADS=1 \
    MLO_DATABASE_URL=sqlite:////data/mlo-coordinator.db
# By number, so that Kubernetes can verify runAsNonRoot.
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/readyz', trust_env=False).raise_for_status()"]
ENTRYPOINT ["mlo-coordinator"]
# This address needs MLO_OPERATOR_TOKEN; without it the container stops and says so.
CMD ["serve", "--host", "0.0.0.0"]
