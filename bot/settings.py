"""Settings, from the environment."""

import os
import re
import secrets
from pathlib import Path

from platformdirs import user_data_path
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bot.errors import StartError

_URL = r"^https?://[^\s/]\S*$"
LISTEN = r"^\S+:[0-9]{1,5}$"
_WEB = {"web_listen": LISTEN, "web_url": r"https?://([\w.-]+|\[[0-9a-fA-F:]+\])(:[0-9]{1,5})?/?", "clock_url": _URL}
_EXPECTED = {
    "admins": "Telegrams användar-id, åtskilda med kommatecken",
    "send_rate": "ett antal meddelanden per sekund, eller 0",
    "public": "1 eller 0",
    "timeout_seconds": "ett antal sekunder över 0",
    "remind_seconds": "ett antal sekunder över 0",
    "api_url": "en adress som börjar med http:// eller https://",
    "webhook_url": "en adress som börjar med https://",
    "webhook_listen": "adress och port, som 127.0.0.1:8080",
    "webhook_secret": "högst 256 av tecknen A–Z, a–z, 0–9, _ och -",
    "web_listen": "adress och port, som 0.0.0.0:8000",
    "web_url": "en adress utan sökväg, som https://tkl.example.org",
    "clock_url": "en adress som http://192.168.1.5:5000/api/clocks/Demo/time",
}


def _default_data() -> Path:
    return user_data_path("tklbot", appauthor=False)


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_default=True)

    data: Path = Field(default_factory=_default_data)
    remind_seconds: float = Field(default=180, gt=0, le=86_400)
    token: SecretStr = SecretStr("")
    api_url: str = Field(default="https://api.telegram.org", pattern=_URL)
    admins: frozenset[int] = frozenset()
    send_rate: float = Field(default=30, ge=0, allow_inf_nan=False)
    timeout_seconds: float = Field(default=15, gt=0, le=600)
    public: bool = True
    webhook_url: str | None = Field(default=None, pattern=r"^https://[^\s/]\S*$")
    webhook_listen: str = Field(default="127.0.0.1:8080", pattern=LISTEN)
    webhook_secret: str = Field(
        default_factory=lambda: secrets.token_urlsafe(32), pattern=r"^[A-Za-z0-9_-]{1,256}$", repr=False
    )
    web_listen: str | None = None
    web_url: str | None = None
    clock_url: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_environment(cls, given: dict[str, object]) -> dict[str, object]:
        """Read each field from `TKLBOT_` and its name. An empty variable counts as unset."""
        variables = {name.lower(): value for name, value in os.environ.items() if value}
        return {name: variables[key] for name in cls.model_fields if (key := f"tklbot_{name}") in variables} | given

    @field_validator("data")
    @classmethod
    def _expand(cls, path: Path) -> Path:
        return path.expanduser().absolute()

    @field_validator(*_WEB)
    @classmethod
    def _well_formed(cls, value: str | None, about: ValidationInfo) -> str | None:
        if value is not None and not re.fullmatch(_WEB[about.field_name or ""], value):
            raise ValueError(value)
        return value

    @field_validator("admins", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        return value.replace(",", " ").replace(";", " ").split() if isinstance(value, str) else value


def load_settings(*, serving: bool, web: bool = False) -> Settings:
    """A faulty Telegram setting does not keep the terminal or the web from working."""
    try:
        return Settings()
    except ValidationError as error:
        names = [str(detail["loc"][0]) for detail in error.errors()]
        needed = [name for name in names if serving or (web and name in (*_WEB, "public", "remind_seconds"))]
        if not needed:
            return Settings(
                **{name: Settings.model_fields[name].get_default(call_default_factory=True) for name in names}
            )
        raise StartError(
            f"TKLBOT_{needed[0].upper()} har ett ogiltigt värde. Det ska vara {_EXPECTED.get(needed[0], 'text')}."
        ) from None
