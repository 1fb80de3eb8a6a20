"""The rulebook's rows that a question names, so that it can be answered from the question and one book."""

from collections.abc import Sequence
from typing import Self

from pydantic import BaseModel, ConfigDict

from knowledge.books.book import Book
from knowledge.books.lookups.conditions import named
from knowledge.books.lookups.limits import of_group
from knowledge.books.models.loads import AxleLimit, TrainLimit
from knowledge.books.models.manifest import Manifest
from knowledge.books.models.speeds import Condition


class Excerpt(BaseModel):
    model_config = ConfigDict(frozen=True)

    book_id: str
    short_title: str
    is_own: bool = False
    conditions: tuple[Condition, ...] = ()
    axle_limits: tuple[AxleLimit, ...] = ()
    train_limits: tuple[TrainLimit, ...] = ()

    @classmethod
    def of(cls, rulebook: Book, conditions: Sequence[str], groups: Sequence[str]) -> Self | None:
        """None when the rulebook has nothing on them."""
        stated = tuple(dict.fromkeys(row for name in conditions for row in named(name, rulebook, None)))
        tops = [row for group in groups for limit in of_group(rulebook, rulebook, group) for row in limit.rows]
        if not stated and not tops:
            return None
        return cls(
            book_id=rulebook.id,
            short_title=rulebook.manifest.short_title,
            is_own=rulebook.is_own,
            conditions=stated,
            axle_limits=tuple(row for row in tops if isinstance(row, AxleLimit)),
            train_limits=tuple(row for row in tops if isinstance(row, TrainLimit)),
        )

    def as_book(self) -> Book:
        manifest = Manifest(format=1, title=self.short_title, short_title=self.short_title, rulebook=True)
        rows = (*self.conditions, *self.axle_limits, *self.train_limits)
        book = Book(self.book_id, manifest, lambda model: [row for row in rows if isinstance(row, model)])
        book.is_own = self.is_own
        return book
