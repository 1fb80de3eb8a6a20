"""What a book may leave out or write loosely, filled in so that the rest of the code sees one shape."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, Final, TypeVar, cast

from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.books.models import TABLES
from knowledge.books.models.geography import Distance, LineStop, Place
from knowledge.books.models.manifest import NO_RULEBOOK, Examples, Manifest
from knowledge.books.models.row import Quality, Row
from knowledge.books.models.speeds import Engine, LineSpeed
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import TrainKey, train_spelling
from knowledge.books.search import heading_key

R = TypeVar("R", bound=Row)
Tables = dict[type[Row], list[Row]]

_LENT: Final = ("brake_ratios", "brake_weights", "brake_axles", "vehicle_brakes", "weight_rules")


def _rows(tables: Tables, model: type[R]) -> list[R]:
    return cast("list[R]", tables.get(model, []))


def _spellings(pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Return the name for each spelling that leads to only one."""
    found: dict[str, set[str]] = {}
    for spelling, name in pairs:
        found.setdefault(spelling.casefold(), set()).add(name)
    return {spelling: names.pop() for spelling, names in found.items() if spelling and len(names) == 1}


def _meant(value: str | tuple[str, ...], names: Mapping[str, str]) -> object:
    if isinstance(value, tuple):
        return tuple(_meant(each, names) for each in value)
    return names.get(key := value.casefold()) or names.get(key.rstrip(".")) or names.get(f"{key}.", value)


def _respell(rows: list[R], column: str, meant: Mapping[Any, object]) -> None:
    """Change a column's values in place, since the rows are still the reader's own and may be half a million."""
    if changes := {written: value for written, value in meant.items() if value != written}:
        for cells in map(vars, rows):
            cells[column] = changes.get(cells[column], cells[column])


def _resolve_names(tables: Tables) -> None:
    """Give places and engines their own names, where they are written by signature or in another case."""
    places = _rows(tables, Place)
    by_place = _spellings([(p.signature, p.name) for p in places]) | _spellings([(p.name, p.name) for p in places])
    known = {
        **dict.fromkeys(("place", "start", "end", "places"), by_place),
        "engine": _spellings([(engine.name, engine.name) for engine in _rows(tables, Engine)]),
    }
    for model, rows in tables.items():
        for column in known.keys() & model.model_fields.keys():
            names = known[column]
            _respell(rows, column, {value: _meant(value, names) for value in set(map(attrgetter(column), rows))})


def _resolve_trains(tables: Tables) -> None:
    """Spell each train as the book first did: `RB7` becomes `Rb 7`."""
    first: dict[str, TrainKey] = {}
    for model in (PlannedTrain, *(model for model in tables if "train" in model.model_fields)):
        rows = _rows(tables, cast("type[PlannedTrain]", model))
        written = dict.fromkeys(row.train for row in rows)
        _respell(rows, "train", {train: first.setdefault(train_spelling(str(train)), train) for train in written})


def _is_upward(first: Call, last: Call) -> bool:
    """Return whether the calls stand last first. With rising times, the train only comes from beyond the line."""
    if first.departure or last.arrival or not (first.arrival and last.departure):
        return False
    return difference(minutes(first.arrival), minutes(last.departure)) > 0


def _turn_upward_runs(calls: list[Call]) -> None:
    """Put in running order the trains that a list in the line's order gives from their last call to their first."""
    runs: dict[TrainKey, list[int]] = {}
    for index, call in enumerate(calls):
        runs.setdefault(call.train, []).append(index)
    for indexes in runs.values():
        if _is_upward(calls[indexes[0]], calls[indexes[-1]]):
            for index, call in zip(indexes, [calls[index] for index in reversed(indexes)], strict=True):
                calls[index] = call


def _fill_tables(tables: Tables) -> None:
    # A place that stands twice is one fault, and not a second on its line.
    places = list({place.name.casefold(): place for place in _rows(tables, Place)}.values())
    if not tables.get(LineStop) and len(places) > 1:
        line = f"{places[0].name}—{places[-1].name}"
        tables[LineStop] = [
            LineStop(line=line, place=p.name, km=p.km, source=p.source, row_number=p.row_number) for p in places
        ]
    if not tables.get(Distance):
        lines: dict[str, list[LineStop]] = {}
        for stop in (stop for stop in _rows(tables, LineStop) if stop.km is not None):
            lines.setdefault(stop.line, []).append(stop)
        note = "Avståndet är skillnaden mellan platsernas kilometertal."
        tables[Distance] = [
            Distance(
                start=a.place,
                end=b.place,
                distance_km=abs((b.km or 0) - (a.km or 0)),
                quality=Quality.INFERRED,
                note=note,
            )
            for stops in lines.values()
            for a, b in pairwise(stops)
        ]
    if not tables.get(Engine):
        rows = (row for model, rows in tables.items() if "engine" in model.model_fields for row in rows)
        named = {engine.casefold(): engine for row in rows if (engine := vars(row)["engine"])}
        tables[Engine] = [Engine(name=name) for name in named.values()]


def _examples(manifest: Manifest, tables: Tables) -> Manifest:
    stops = _rows(tables, LineStop)
    if manifest.examples != Examples() or len(stops) < 2:
        return manifest
    engine = next((row.engine for row in _rows(tables, LineSpeed) if row.engine), "")
    train = next((str(call.train) for call in _rows(tables, Call)), "1")
    examples = Examples(place=stops[1].place, stretch=f"{stops[0].place}—{stops[1].place}", engine=engine, train=train)
    return manifest.model_copy(update={"examples": examples})


def _called(name: str, books: Sequence[Book]) -> Book | None:
    names = ((b, (b.id, b.manifest.title, b.manifest.short_title, *b.manifest.aliases)) for b in books)
    found = [book for book, its in names if heading_key(name) in map(heading_key, its)]
    return min(found, key=lambda book: book.id != name, default=None)


def _with_rulebook(manifest: Manifest, books: Mapping[str, Book]) -> tuple[Manifest, list[Problem]]:
    """Name the rulebook by its id. A stored book is read with no others at hand, and has that already."""
    if manifest.follows in ("", NO_RULEBOOK) or not books:
        return manifest, []
    able = [book for book in books.values() if book.manifest.rulebook]
    if rulebook := _called(manifest.follows, able):
        return manifest.model_copy(update={"follows": rulebook.id}), []
    cause = (
        f"”{manifest.follows[:40]}” är ingen regelbok här; välj {', '.join(book.id for book in able)} eller ingen, "
        "eller importera först regelboken, med Regelbok satt till ja"
    )
    return manifest, [Problem("book.toml", cause, column="follows")]


def _borrow(manifest: Manifest, tables: Tables, lenders: Mapping[str, Book]) -> Manifest | Problem:
    """Copy another book's brake tables, so that a later change to the lender changes nothing here."""
    able = [book for book in lenders.values() if book.manifest.brakes.method != "none"]
    if (lender := _called(manifest.brakes.borrow, able)) is None:
        return Problem(
            "book.toml", f"ingen bok ”{manifest.brakes.borrow}” har bromstabeller; välj {', '.join(b.id for b in able)}"
        )
    for model in (TABLES[name] for name in _LENT if not tables.get(TABLES[name])):
        title = lender.manifest.short_title + ("" if lender.is_own else " (historisk bok)")
        tables[model] = [
            row.model_copy(update={"source": f"{row.source} ur {title}".strip()}) for row in lender.rows(model)
        ]
    return manifest.model_copy(update={"brakes": lender.manifest.brakes})


def complete(manifest: Manifest, tables: Tables, lenders: Mapping[str, Book]) -> tuple[Manifest, list[Problem]]:
    """Fill in `tables` in place. Return the manifest to use, and any faults."""
    _resolve_names(tables)
    _resolve_trains(tables)
    _turn_upward_runs(_rows(tables, Call))
    _fill_tables(tables)
    _resolve_names({model: rows for model, rows in tables.items() if "engine" in model.model_fields})
    manifest, faults = _with_rulebook(manifest, lenders)
    lent = _borrow(manifest, tables, lenders) if manifest.brakes.borrow else manifest
    if isinstance(lent, Problem):
        return manifest, [*faults, lent]
    return _examples(lent, tables), faults
