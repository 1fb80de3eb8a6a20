"""A long table handled a column at a time. Its cells repeat, so each value is checked and kept once."""

from array import array
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import TypeAdapter

from knowledge.books.models.long_tables import LazyRows, columns_of
from knowledge.books.models.row import Row

R = TypeVar("R", bound=Row)


@cache
def cell_type(model: type[Row], column: str) -> TypeAdapter[Any]:
    field = model.model_fields[column]
    parts: Any = (field.annotation, *field.metadata)
    return TypeAdapter(Annotated[parts] if field.metadata else parts[0])


def packed(model: type[Row], rows: Sequence[Row]) -> dict[str, tuple[list[object], str]]:
    """Return, for JSON, each column's values, and which of them each row has, as an array that loads at once."""
    found = {}
    for column, values in columns_of(model, rows).items():
        numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
        found[column] = list(numbers), b64encode(array("I", map(numbers.__getitem__, values))).decode()
    return found


def unpacked(model: type[R], stored: Mapping[str, tuple[list[object], str]]) -> LazyRows[R]:
    columns = {}
    for column, (values, numbers) in stored.items():
        checked = list(map(cell_type(model, column).validate_python, values))
        columns[column] = map(checked.__getitem__, array("I", b64decode(numbers)))
    return LazyRows(model, columns)
