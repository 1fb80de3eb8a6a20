"""A book in memory."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property, partial
from typing import Any, Final, NamedTuple, TypeVar, TypeVarTuple, cast

from knowledge.books.models import TABLES
from knowledge.books.models.geography import LineStop, Place
from knowledge.books.models.long_tables import as_columns
from knowledge.books.models.manifest import NO_RULEBOOK, Manifest
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Engine
from knowledge.core.network import Network, Stop

R = TypeVar("R", bound=Row)
T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

# The rulebook of a book that names none.
_SAO: Final = "sao-1953"
_PORTABLE: set[Callable[["Book"], object]] = set()


def portable(build: Callable[["Book"], T]) -> Callable[["Book"], T]:
    """Marks an index that is dear to build and small to keep, so that it follows its book between processes."""
    _PORTABLE.add(build)
    return build


def _held(tables: Mapping[type[Row], Sequence[Row]], model: type[Row]) -> Sequence[Row]:
    return tables[model]


class DayView(NamedTuple):
    """How a traffic day's book differs from the stored one."""

    # Trains that go by another name that day, each with that name.
    renamed: tuple[tuple[str, str], ...] = ()
    # The set of days that has been said to hold, and on which traffic days.
    day_set: str = ""
    days: tuple[date, ...] = ()


class Book:
    """Tables are loaded on first use, so that a start costs the same however large the books are."""

    def __init__(self, book_id: str, manifest: Manifest, load: Callable[[type[Row]], Sequence[Row]]) -> None:
        self.id = book_id
        self.manifest = manifest
        self.is_own = False
        # For a traffic day's book: the stored one, and how this differs.
        self.stored: Book | None = None
        self.view = DayView()
        self._load = load
        self._tables: dict[type[Row], Sequence[Row]] = {}
        self._derived: dict[tuple[object, ...], Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A book whose `load` is a `partial` travels as that, with no table loaded for it."""
        load = self._load
        if not isinstance(load, partial):
            load = partial(_held, {model: as_columns(model, self.rows(model)) for model in TABLES.values()})
        derived = {key: index for key, index in self._derived.copy().items() if key[0] in _PORTABLE}
        state = {name: value for name, value in vars(self).copy().items() if not hasattr(Book, name)}
        return state | {"_load": load, "_tables": {}, "_derived": derived}

    def adopt(self, copy: "Book") -> None:
        """Takes over the portable indexes that another process has built for this book."""
        self._derived |= copy._derived

    def rows(self, model: type[R]) -> Sequence[R]:
        if model not in self._tables:
            self._tables[model] = self._load(model)
        return cast("Sequence[R]", self._tables[model])

    def derived(self, build: Callable[["Book", *Arguments], T], *arguments: *Arguments) -> T:
        """Return `build(book, *arguments)`, kept as long as the book is. Pass only what the book itself names."""
        if (key := (build, *arguments)) not in self._derived:
            self._derived[key] = build(self, *arguments)
        return cast("T", self._derived[key])

    @property
    def rulebook_id(self) -> str | None:
        """The book whose rules hold where this one has none of its own. Nothing else settles that."""
        named = self.manifest.follows or (self.id if self.manifest.rulebook else _SAO)
        return None if named == NO_RULEBOOK else named

    @property
    def follows_sao(self) -> bool:
        """Whether säo's paragraphs and procedures are the railway's."""
        return self.rulebook_id == _SAO

    def consults(self, other: "Book") -> bool:
        """Whether the other's rules may answer for this one. Those of the bundled books all rest on säo."""
        return self.follows_sao or other.id in (self.id, self.rulebook_id)

    def rulebook_among(self, books: Iterable["Book"]) -> "Book | None":
        return next((book for book in books if book.id == self.rulebook_id), None)

    @cached_property
    def places(self) -> Mapping[str, Place]:
        return {place.name: place for place in self.rows(Place)}

    @cached_property
    def engines(self) -> Mapping[str, Engine]:
        return {engine.name: engine for engine in self.rows(Engine)}

    @cached_property
    def network(self) -> Network:
        return Network(Stop(row.line, row.place, row.km) for row in self.rows(LineStop))
