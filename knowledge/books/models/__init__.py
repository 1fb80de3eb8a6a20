"""The book format. A table is a `Row` subclass with a `table` name; the reader, the store and the docs follow."""

from collections.abc import Iterator
from typing import Final

from knowledge.books.models import brakes, fleet, forms, geography, lineside, loads, prose, speeds, stations, timetable
from knowledge.books.models.row import Row


def _tables() -> Iterator[type[Row]]:
    for module in (geography, speeds, brakes, loads, lineside, stations, prose, forms, timetable, fleet):
        for model in vars(module).values():
            if isinstance(model, type) and issubclass(model, Row) and hasattr(model, "table"):
                yield model


TABLES: Final = {model.table: model for model in _tables()}
