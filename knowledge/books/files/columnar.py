"""A long table handled a column at a time. Its cells repeat, so each value is checked and kept once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import repeat
from operator import itemgetter
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, TypeAdapter

from knowledge.books.models.row import Row

R = TypeVar("R", bound=Row)


@cache
def cell_type(model: type[Row], column: str) -> TypeAdapter[Any]:
    field = model.model_fields[column]
    parts: Any = (field.annotation, *field.metadata)
    return TypeAdapter(Annotated[parts] if field.metadata else parts[0])


def assemble(model: type[R], columns: Mapping[str, Iterable[object]]) -> list[R]:
    """Rows of values that are checked already. `model_construct` does the same, at ten times the cost."""
    fields = model.model_fields
    blank, given = {name: field.default for name, field in fields.items()}, set(columns)
    set_given, set_extra, set_private = (
        vars(BaseModel)[f"__pydantic_{slot}__"].__set__ for slot in ("fields_set", "extra", "private")
    )
    rows = []
    for pairs in map(zip, repeat(list(columns)), zip(*columns.values(), strict=True)):
        row = object.__new__(model)
        cells = row.__dict__
        cells.update(blank)
        cells.update(pairs)
        set_given(row, given)
        set_extra(row, None)
        set_private(row, None)
        rows.append(row)
    return rows


def columns_of(model: type[Row], rows: Sequence[Row], *, every: bool = False) -> Iterator[tuple[str, list[object]]]:
    """Those that are used, or every one."""
    columns: dict[str, list[object]] = {column: [] for column in model.columns()}
    # A batch at a time, so that the rows stay in the processor's cache.
    for start in range(0, len(rows), 500):
        cells = list(map(vars, rows[start : start + 500]))
        for column, values in columns.items():
            values += map(itemgetter(column), cells)
    for column, values in columns.items():
        if every or values.count(model.model_fields[column].default) < len(values):
            yield column, values


def packed(model: type[Row], rows: Sequence[Row]) -> dict[str, tuple[list[object], list[int]]]:
    """For JSON: each column's values, and which of them each row has."""
    found = {}
    for column, values in columns_of(model, rows):
        numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
        found[column] = list(numbers), list(map(numbers.__getitem__, values))
    return found


def unpacked(model: type[R], stored: Mapping[str, tuple[list[object], list[int]]]) -> list[R]:
    return assemble(
        model,
        {
            column: map(list(map(cell_type(model, column).validate_python, values)).__getitem__, numbers)
            for column, (values, numbers) in stored.items()
        },
    )
