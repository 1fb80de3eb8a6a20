"""The secrets in links and cookies. Only their hashes are looked up."""

import hashlib
import secrets


def new_token(size: int = 12) -> str:
    return secrets.token_hex(size)


def hashed(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
