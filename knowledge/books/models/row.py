"""What every table row has in common."""

from enum import StrEnum
from typing import Annotated, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from knowledge.books.models.cells import Lower


class Quality(StrEnum):
    PRINTED = "printed"
    CORRECTED = "corrected"
    INFERRED = "inferred"
    UNREADABLE = "unreadable"


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    table: ClassVar[str]
    # Columns that no two rows may share.
    key: ClassVar[tuple[str, ...]] = ()
    # The column that is empty when, and only when, the row is unreadable.
    value: ClassVar[str | None] = None

    source: str = ""
    quality: Annotated[Quality, Lower] = Quality.PRINTED
    note: str = ""
    row_number: int = Field(default=0, exclude=True)

    @model_validator(mode="after")
    def _quality_is_explained(self) -> Self:
        if self.quality is not Quality.PRINTED and not self.note:
            raise ValueError(f"en rad som är {self.quality} ska förklaras i kolumnen Not (note)")
        if self.value and (getattr(self, self.value) is None) != (self.quality is Quality.UNREADABLE):
            raise ValueError(
                "värdet ska vara ifyllt, utom när kvaliteten är oläsligt (unreadable); då ska det vara tomt"
            )
        return self

    @classmethod
    def columns(cls) -> list[str]:
        return [
            *(name for name in cls.model_fields if name not in Row.model_fields),
            "source",
            "quality",
            "note",
        ]

    def place_names(self) -> tuple[str, ...]:
        cells = vars(self)
        return (*filter(None, map(cells.get, ("place", "start", "end"))), *cells.get("places", ()))


class AtPlace(Row):
    place: str


class OnStretch(Row):
    start: str
    end: str


class Lineside(Row):
    """Something between two places, or within `start` when `end` is empty."""

    start: str
    end: str = ""
