"""The realm of a server's railways."""

from typing import Final

# Telegram and the browsers share it. The name is stored with every railway, and is from before the browsers.
REALM: Final = "telegram"
