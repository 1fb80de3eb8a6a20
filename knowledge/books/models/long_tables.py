"""The rows of a table with half a million of them, which take seconds to make one by one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, Final, TypeVar, cast, overload

from knowledge.books.models.row import Row

R = TypeVar("R", bound=Row)

_LONG: Final = 5000


def _row(model: type[R], names: Iterable[str], values: Iterable[object]) -> R:
    """Make a row from values that are checked already."""
    cells: dict[str, Any] = dict(zip(names, values, strict=True))
    return cast("R", model.model_construct(None, **cells))


class LazyRows(Sequence[R]):
    """Kept as columns. A row is made when it is first asked for."""

    def __init__(self, model: type[R], columns: Mapping[str, Iterable[Any]]) -> None:
        # The garbage collector stops going through a tuple of plain values, but never a list.
        self.model, self.columns = model, {name: tuple(values) for name, values in columns.items()}
        self._indexes = range(len(next(iter(self.columns.values()), ())))
        self._rows: dict[int, R] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return LazyRows, (self.model, self.columns)

    def __len__(self) -> int:
        return len(self._indexes)

    def __iter__(self) -> Iterator[R]:
        """Yield the rows. Those of a long table are not kept, which would take a gigabyte."""
        if len(self) < _LONG:
            return map(self.__getitem__, self._indexes)
        return (_row(self.model, self.columns, values) for values in zip(*self.columns.values(), strict=True))

    @overload
    def __getitem__(self, index: int) -> R: ...
    @overload
    def __getitem__(self, index: slice) -> list[R]: ...
    def __getitem__(self, index: int | slice) -> R | list[R]:
        if isinstance(index, slice):
            return [self[each] for each in self._indexes[index]]
        if (row := self._rows.get(index := self._indexes[index])) is None:
            row = self._rows[index] = _row(self.model, self.columns, (each[index] for each in self.columns.values()))
        return row


def column(rows: Sequence[Row], name: str) -> tuple[Any, ...]:
    """Return one column's values, without making the rows."""
    if isinstance(rows, LazyRows):
        return rows.columns.get(name) or (rows.model.model_fields[name].default,) * len(rows)
    return tuple(map(attrgetter(name), rows))


def columns_of(model: type[Row], rows: Sequence[Row], *, every: bool = False) -> dict[str, tuple[Any, ...]]:
    """Return the columns that hold a value other than their default or, with `every`, all of them."""
    columns = ((name, column(rows, name), model.model_fields[name].default) for name in model.columns())
    return {name: values for name, values, default in columns if every or values.count(default) < len(values)}


def as_columns(model: type[R], rows: Sequence[R]) -> Sequence[R]:
    """Return a long table in the form that takes least memory, and least time to pickle."""
    return rows if isinstance(rows, LazyRows) or len(rows) < _LONG else LazyRows(model, columns_of(model, rows))
