"""The addresses by which the pages are reached, and what is printed at start."""

import logging
import socket
from dataclasses import dataclass
from ipaddress import ip_address
from typing import Final

import ifaddr
import segno
from yarl import URL

log = logging.getLogger(__name__)

# Networks within the machine, which no phone is on.
_VIRTUAL: Final = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "tun", "utun")


@dataclass(frozen=True)
class Site:
    # The first is the one that links get.
    urls: tuple[str, ...]
    names: frozenset[str]

    def serves(self, host: str) -> bool:
        """Another site can point a name of its own at this machine, but never a number."""
        try:
            ip_address(host)
        except ValueError:
            return host.rstrip(".") in self.names
        return True


def _own_addresses() -> list[str]:
    try:
        adapters = sorted(ifaddr.get_adapters(), key=lambda adapter: adapter.name.startswith(_VIRTUAL))
    except OSError as error:
        log.warning("The machine's addresses could not be listed (%s): set TKLBOT_WEB_URL", error)
        return []
    found = (ip_address(each.ip) for adapter in adapters for each in adapter.ips if isinstance(each.ip, str))
    return [str(each) for each in found if not each.is_loopback and not each.is_link_local]


def site(host: str, port: int, public: str | None) -> Site:
    hosts = (_own_addresses() or ["127.0.0.1"]) if host == "0.0.0.0" else ["::1" if host == "::" else host]
    urls = [URL(public).origin()] if public else [URL.build(scheme="http", host=each, port=port) for each in hosts]
    machine = socket.gethostname().lower()
    names = {"localhost", machine, f"{machine.partition('.')[0]}.local", host.lower(), urls[0].raw_host or ""}
    return Site(tuple(map(str, urls)), frozenset(names))


def announce(where: Site, admin_link: str) -> None:
    first, *others = where.urls
    print(f"Tklbot finns på {first}")
    if others:
        print(f"Når telefonerna inte den, så sätt TKLBOT_WEB_URL till en av datorns andra: {', '.join(others)}")
    if URL(first).host in ("127.0.0.1", "::1", "localhost"):
        print("Adressen går bara att nå från den här datorn. För hela nätet: tklbot web --listen 0.0.0.0:8000")
    print(f"Bli administratör med den här länken. Den gäller en gång, i ett dygn:\n{admin_link}")
    segno.make_qr(admin_link).terminal(compact=True, border=2)
    print(flush=True)
