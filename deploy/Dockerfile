# Built from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.12-slim

WORKDIR /src
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md ./
COPY bot bot
COPY handlers handlers
COPY knowledge knowledge
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --user-group --no-create-home tklbot \
    && install -d -o tklbot -g tklbot -m 700 /data /backups

USER 10001
WORKDIR /data
ENV TKLBOT_DATA=/data TKLBOT_WEBHOOK_LISTEN=0.0.0.0:8080
VOLUME /data
HEALTHCHECK --interval=60s --start-period=30s CMD ["tklbot", "health"]
ENTRYPOINT ["tklbot"]
CMD ["serve"]
