"""Settings, from the environment."""

import os
import secrets
from pathlib import Path

from platformdirs import user_data_path
from pydantic import BaseModel, ConfigDict, Field, SecretStr, ValidationError, field_validator, model_validator

from bot.errors import StartError

_URL = r"^https?://[^\s/]\S*$"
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
}


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", validate_default=True)

    data: Path = Field(default_factory=lambda: user_data_path("tklbot", appauthor=False))
    remind_seconds: float = Field(default=180, gt=0, le=86_400)
    token: SecretStr = SecretStr("")
    api_url: str = Field(default="https://api.telegram.org", pattern=_URL)
    admins: frozenset[int] = frozenset()
    send_rate: float = Field(default=30, ge=0, allow_inf_nan=False)
    timeout_seconds: float = Field(default=15, gt=0, le=600)
    public: bool = True
    webhook_url: str | None = Field(default=None, pattern=r"^https://[^\s/]\S*$")
    webhook_listen: str = Field(default="127.0.0.1:8080", pattern=r"^\S+:[0-9]{1,5}$")
    webhook_secret: str = Field(
        default_factory=lambda: secrets.token_urlsafe(32), pattern=r"^[A-Za-z0-9_-]{1,256}$", repr=False
    )

    @model_validator(mode="before")
    @classmethod
    def _from_environment(cls, given: dict[str, object]) -> dict[str, object]:
        """By hand, since loading pydantic-settings would noticeably delay the server's start."""
        variables = {name.lower(): value for name, value in os.environ.items() if value}
        return {name: variables[key] for name in cls.model_fields if (key := f"tklbot_{name}") in variables} | given

    @field_validator("data")
    @classmethod
    def _expand(cls, path: Path) -> Path:
        return path.expanduser().absolute()

    @field_validator("admins", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        return value.replace(",", " ").replace(";", " ").split() if isinstance(value, str) else value


def load_settings(*, serving: bool) -> Settings:
    """A faulty Telegram setting does not keep the terminal from working."""
    try:
        return Settings()
    except ValidationError as error:
        names = [str(detail["loc"][0]) for detail in error.errors()]
        if not serving:
            return Settings(
                **{name: Settings.model_fields[name].get_default(call_default_factory=True) for name in names}
            )
        raise StartError(
            f"TKLBOT_{names[0].upper()} har ett ogiltigt värde. Det ska vara {_EXPECTED.get(names[0], 'text')}."
        ) from None
