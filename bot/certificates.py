"""The certificates that the bot trusts."""

import os
import ssl

import certifi


def trusted() -> ssl.SSLContext:
    """The bundled ones, since a Python may come with none, unless the usual variables name others."""
    if os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR"):
        return ssl.create_default_context()
    return ssl.create_default_context(cafile=certifi.where())
