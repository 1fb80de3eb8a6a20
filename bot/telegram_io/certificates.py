"""The certificates that the bot trusts. Loading a set takes tens of milliseconds, so it is done once at most."""

import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final

_FILE: Final = "SSL_CERT_FILE"


def trusted() -> ssl.SSLContext:
    if os.environ.get(_FILE) or os.environ.get("SSL_CERT_DIR"):
        return ssl.create_default_context()
    import certifi

    return ssl.create_default_context(cafile=certifi.where())


@contextmanager
def none_loaded() -> Iterator[None]:
    """For importing aiohttp, which loads the system's twice, into contexts that the bot does not use."""
    before = os.environ.get(_FILE)
    os.environ[_FILE] = os.devnull
    try:
        yield
    finally:
        if before is None:
            del os.environ[_FILE]
        else:
            os.environ[_FILE] = before
