#!/bin/sh
# Installs or upgrades Tklbot as a systemd service. Run it as root, from a checkout.
# With DESTDIR set it only lays the files out under that folder, and touches neither users nor services.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
root=${DESTDIR:-}
python=${PYTHON:-python3}
venv=$root/opt/tklbot

fail() {
    echo "$1" >&2
    exit 1
}

[ -n "$root" ] || [ "$(id -u)" = 0 ] || fail "Run this as root."
"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "Tklbot needs Python 3.11 or later: set PYTHON."

# The units hide home folders and /tmp, and the environment only links to its Python.
hidden=$("$python" -c '
import os, sys
paths = (sys._base_executable, os.path.realpath(sys.executable), os.path.realpath(sys.base_prefix))
folders = ("/home/", "/var/home/", "/root/", "/run/user/", "/tmp/", "/var/tmp/")
print(next((path for path in paths if path.startswith(folders)), ""))')
[ -z "$hidden" ] ||
    fail "The service cannot reach $hidden (ProtectHome, PrivateTmp). Set PYTHON to one under /usr or /opt."

umask 022
if [ -z "$root" ]; then
    id tklbot >/dev/null 2>&1 || useradd --system --user-group --home-dir /var/lib/tklbot --shell /usr/sbin/nologin tklbot
    install -d -o tklbot -g tklbot -m 700 /var/lib/tklbot /var/backups/tklbot
    # An upgrade may migrate the database, and an older release cannot open it after that.
    if [ -f /var/lib/tklbot/operations.db ] && [ -f /etc/systemd/system/tklbot-backup.service ]; then
        systemctl start tklbot-backup.service ||
            fail "The backup failed, so nothing is upgraded. See why with: journalctl -u tklbot-backup"
    fi
fi

# An existing environment keeps its links, so one made with another Python is made anew.
real='import os, sys; print(os.path.realpath(sys.executable))'
if [ ! -x "$venv/bin/pip" ] || [ "$("$venv/bin/python" -c "$real" 2>/dev/null)" != "$("$python" -c "$real")" ]; then
    "$python" -m venv --clear "$venv"
fi
"$venv/bin/pip" install -q -r "$checkout/requirements.txt"
"$venv/bin/pip" install -q --no-deps --force-reinstall "$checkout"

install -d "$root/etc/systemd/system"
install -m 644 "$checkout"/deploy/*.service "$checkout"/deploy/*.timer "$root/etc/systemd/system"
[ -f "$root/etc/tklbot.env" ] || install -m 600 "$checkout/deploy/tklbot.env.example" "$root/etc/tklbot.env"
[ -z "$root" ] || exit 0

systemctl daemon-reload
if grep -q '^TKLBOT_TOKEN=.' /etc/tklbot.env; then
    systemctl enable tklbot.service
    systemctl restart tklbot.service
    systemctl enable --now tklbot-backup.timer tklbot-health.timer
    echo "Tklbot is started. Follow it with: journalctl -u tklbot -f"
else
    echo "Fill in /etc/tklbot.env, and run this again."
fi
