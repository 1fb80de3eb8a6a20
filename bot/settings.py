"""Settings, from the environment."""

from pathlib import Path
from typing import Annotated

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from bot.errors import StartError

_EXPECTED = {
    "admins": "Telegrams användar-id, åtskilda med kommatecken",
    "send_rate": "ett antal meddelanden per sekund, eller 0",
    "api_url": "en adress som börjar med http:// eller https://",
}


class StorageSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="TKLBOT_", env_ignore_empty=True)

    data: Path = Field(default_factory=lambda: user_data_path("tklbot", appauthor=False))

    @field_validator("data")
    @classmethod
    def _expand(cls, path: Path) -> Path:
        return path.expanduser()


class Settings(StorageSettings):
    token: SecretStr = SecretStr("")
    api_url: str = Field(default="https://api.telegram.org", pattern=r"^https?://[^\s/]\S*$")
    admins: Annotated[frozenset[int], NoDecode] = frozenset()
    send_rate: float = Field(default=30, ge=0, allow_inf_nan=False)

    @field_validator("admins", mode="before")
    @classmethod
    def _split(cls, value: object) -> object:
        return value.replace(",", " ").replace(";", " ").split() if isinstance(value, str) else value


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        name = str(error.errors()[0]["loc"][0])
        raise StartError(
            f"TKLBOT_{name.upper()} har ett ogiltigt värde. Det ska vara {_EXPECTED.get(name, 'text')}."
        ) from None
