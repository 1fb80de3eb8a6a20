"""The rows of a table with half a million of them, which take seconds to make one by one."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeVar, overload

from pydantic import BaseModel

from knowledge.books.models.row import Row

R = TypeVar("R", bound=Row)


def _maker(model: type[R], given: Iterable[str]) -> Callable[[Iterable[object]], R]:
    """From values that are checked already. `model_construct` does the same, at ten times the cost."""
    names = list(given)
    blank, is_set = {name: field.default for name, field in model.model_fields.items()}, set(names)
    set_given, set_extra, set_private = (
        vars(BaseModel)[f"__pydantic_{slot}__"].__set__ for slot in ("fields_set", "extra", "private")
    )

    def make(values: Iterable[object]) -> R:
        row = object.__new__(model)
        cells = row.__dict__
        cells.update(blank)
        cells.update(zip(names, values))  # noqa: B905 (a check of the lengths would cost a tenth more)
        set_given(row, is_set)
        set_extra(row, None)
        set_private(row, None)
        return row

    return make


def assemble(model: type[R], columns: Mapping[str, Iterable[object]]) -> list[R]:
    return list(map(_maker(model, columns), zip(*columns.values(), strict=True)))


class LazyRows(Sequence[R]):
    """Kept as columns. A row is made when it is first asked for."""

    def __init__(self, model: type[R], columns: Mapping[str, list[Any]]) -> None:
        self.model, self.columns = model, columns
        self._make = _maker(model, columns)
        self._rows: list[R | None] = [None] * len(next(iter(columns.values()), ()))

    def __reduce__(self) -> tuple[object, ...]:
        return LazyRows, (self.model, self.columns)

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> R: ...
    @overload
    def __getitem__(self, index: slice) -> list[R]: ...
    def __getitem__(self, index: int | slice) -> R | list[R]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if (row := self._rows[index]) is None:
            row = self._rows[index] = self._make([values[index] for values in self.columns.values()])
        return row


def column(rows: Sequence[Row], name: str) -> list[Any]:
    """Without making the rows. The list is not to be changed."""
    if isinstance(rows, LazyRows):
        return rows.columns.get(name) or [rows.model.model_fields[name].default] * len(rows)
    return list(map(attrgetter(name), rows))
