FROM python:3.11.13-slim-bookworm

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 FRONTIER_DATA_DIR=/data NUMBA_CACHE_DIR=/kernels WEB_CONCURRENCY=2 PORT=8000
WORKDIR /app

COPY deploy/requirements.txt deploy/requirements.txt
RUN pip install -r deploy/requirements.txt
COPY pyproject.toml README.md ./
COPY frontier frontier
COPY layouts layouts
COPY assets assets
COPY deploy/gunicorn.conf.py deploy/gunicorn.conf.py
RUN pip install --no-deps . && rm -r frontier layouts assets

RUN useradd --create-home --uid 10001 frontier && install -d -o frontier /data /kernels
USER 10001
# For the processor that builds the image. On another kind, a container compiles in the background.
RUN frontier compile
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s CMD ["python", "-c", "import os, urllib.request; urllib.request.urlopen('http://127.0.0.1:%s/healthz' % os.environ['PORT'], timeout=4)"]
# Gunicorn listens on 0.0.0.0:$PORT.
CMD ["gunicorn", "-c", "deploy/gunicorn.conf.py"]
