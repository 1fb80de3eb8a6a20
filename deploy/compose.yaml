services:
  tklbot:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    env_file: .env
    restart: unless-stopped
    stop_grace_period: 15s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 1g
    tmpfs: [/tmp]
    volumes:
      - data:/data
      - backups:/backups
    # For a reverse proxy on the host: the webhook, and the pages with TKLBOT_WEB_LISTEN=0.0.0.0:8000.
    ports:
      - "127.0.0.1:8080:8080"
      # - "127.0.0.1:8000:8000"

volumes:
  data:
  backups:
