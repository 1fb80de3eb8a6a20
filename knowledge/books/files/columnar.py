"""A long table handled a column at a time. Its cells repeat, so each value is checked and kept once."""

from array import array
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import Annotated, Any, TypeVar

from pydantic import TypeAdapter

from knowledge.books.models import long_tables
from knowledge.books.models.long_tables import LazyRows
from knowledge.books.models.row import Row

R = TypeVar("R", bound=Row)


@cache
def cell_type(model: type[Row], column: str) -> TypeAdapter[Any]:
    field = model.model_fields[column]
    parts: Any = (field.annotation, *field.metadata)
    return TypeAdapter(Annotated[parts] if field.metadata else parts[0])


def columns_of(model: type[Row], rows: Sequence[Row], *, every: bool = False) -> Iterator[tuple[str, list[object]]]:
    """Those that are used, or every one."""
    is_lazy = isinstance(rows, LazyRows)
    columns = {name: list(long_tables.column(rows, name)) if is_lazy else [] for name in model.columns()}
    # A batch at a time, so that the rows stay in the processor's cache.
    for start in range(0, 0 if is_lazy else len(rows), 500):
        cells = list(map(vars, rows[start : start + 500]))
        for column, values in columns.items():
            values += map(itemgetter(column), cells)
    for column, values in columns.items():
        if every or values.count(model.model_fields[column].default) < len(values):
            yield column, values


def packed(model: type[Row], rows: Sequence[Row]) -> dict[str, tuple[list[object], str]]:
    """For JSON: each column's values, and which of them each row has, as an array that loads at once."""
    found = {}
    for column, values in columns_of(model, rows):
        numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
        found[column] = list(numbers), b64encode(array("I", map(numbers.__getitem__, values))).decode()
    return found


def unpacked(model: type[R], stored: Mapping[str, tuple[list[object], str]]) -> LazyRows[R]:
    columns = {
        column: list(
            map(list(map(cell_type(model, column).validate_python, values)).__getitem__, array("I", b64decode(numbers)))
        )
        for column, (values, numbers) in stored.items()
    }
    return LazyRows(model, columns)
