# One image for every function; template.yaml gives each its handler.
FROM python:3.13-slim

WORKDIR /var/task
COPY pyproject.toml requirements.txt README.md LICENSE /src/
COPY shared /src/shared
RUN pip install --no-cache-dir --constraint /src/requirements.txt "/src[service]" && rm -r /src
COPY functions functions
RUN python -m compileall -q functions

# Only /tmp can be written.
ENV HOME=/tmp MPLCONFIGDIR=/tmp/matplotlib
ENTRYPOINT ["python", "-m", "awslambdaric"]
