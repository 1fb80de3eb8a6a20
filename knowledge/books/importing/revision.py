"""What a new version of a book changes, in plain Swedish."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from typing import Final

from knowledge.books import importing
from knowledge.books.book import Book
from knowledge.books.files.instructions.listing import differences
from knowledge.books.files.reader import from_files, read_source
from knowledge.books.importing import report
from knowledge.books.importing.identity import place_changes
from knowledge.books.models import TABLES
from knowledge.books.models.geography import Distance, LineStop, Place
from knowledge.books.models.long_tables import column
from knowledge.books.models.prose import Instruction
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.swedish import COLUMN_NAMES, TABLE_NAMES, VALUE_NAMES
from knowledge.core.places import PlaceChanges

_CALLS_TOLD: Final = 6
_ROWS_TOLD: Final = 8
_TRAIN_COLUMNS: Final = ("days", "speed_kmh", "group", "brake_ratio", "kind")
_CELLS_TOLD: Final = 4
_LONGEST_VALUE: Final = 40
_PLACE_COLUMNS: Final = ("place", "start", "end")
# These say where a fact comes from, and change no answer.
_UNTOLD: Final = ("source", "quality", "note")

# A call's arrival, departure and track, by its place and which of the train's visits there it is.
_Run = dict[tuple[str, int], tuple[str | None, str | None, str]]


@dataclass(frozen=True)
class TrainChange:
    train: str
    text: str
    # Where something differs for it, by the new names.
    places: frozenset[str]


@dataclass(frozen=True)
class Revision:
    """A new version, beside the one in use."""

    book: Book
    # How many rows differ, table by table.
    counts: Sequence[str]
    places: PlaceChanges = field(default_factory=PlaceChanges)
    geography: Sequence[str] = ()
    trains: Sequence[TrainChange] = ()
    # Of the other tables.
    figures: Sequence[str] = ()

    @property
    def lines(self) -> list[str]:
        return [*self.geography, *(each.text for each in self.trains), *self.figures]


def _shown(value: object) -> str:
    if value is None or value in ("", ()):
        return "inget"
    if isinstance(value, bool):
        return "ja" if value else "nej"
    if isinstance(value, Decimal):
        return f"{value.normalize():f}".replace(".", ",")
    if isinstance(value, tuple):
        return ", ".join(map(_shown, value))
    text = " ".join(str(value.value if isinstance(value, Enum) else value).split())
    text = VALUE_NAMES.get(text, text)
    return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…"


def _beside(book: Book, place: str) -> str:
    neighbours = list(dict.fromkeys(step.end for step in book.network.steps_from(place)))
    if len(neighbours) == 2:
        return f", mellan {neighbours[0]} och {neighbours[1]}"
    return f", vid {neighbours[0]}" if neighbours else ""


def _about_places(old: Book, new: Book, places: PlaceChanges) -> Iterator[str]:
    yield from (f"{before} heter nu {after}." for before, after in places.renamed.items())
    yield from (f"{name} är ny{_beside(new, name)}." for name in new.places if name in places.added)
    yield from (f"{name} är borttagen{_beside(old, name)}." for name in old.places if name in places.removed)
    for name, was in old.places.items():
        if (now := new.places.get(places.now(name))) is None or name in places.removed:
            continue
        if told := _differing(vars(was), vars(now), ("signature", "kind", "km")):
            yield f"{now.name}: {told}."
        before = {places.now(step.end) for step in old.network.steps_from(name)}
        after = {step.end for step in new.network.steps_from(now.name)}
        if after - before - places.added and not before & places.removed:
            yield f"{now.name} ligger nu intill {' och '.join(sorted(after))}."


def _differing(was: Mapping[str, object], now: Mapping[str, object], columns: Sequence[str]) -> str:
    changed = (name for name in columns if was[name] != now[name])
    return ", ".join(f"{COLUMN_NAMES[name].lower()} {_shown(was[name])} → {_shown(now[name])}" for name in changed)


def _keyed(book: Book, model: type[Row], places: PlaceChanges) -> dict[tuple[object, ...], dict[str, object]]:
    """Return a table's rows by what tells them apart: their key, or else their places and their order."""
    found: dict[tuple[object, ...], dict[str, object]] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    names = model.key or [name for name in model.columns() if name in (*_PLACE_COLUMNS, "name", "train", "title")]
    for row in book.rows(model):
        cells = {name: places.now(value) if name in _PLACE_COLUMNS else value for name, value in vars(row).items()}
        key = tuple(cells[name] for name in names)
        seen[key] += 1
        found[*key, seen[key]] = cells
    return found


def _about_table(old: Book, new: Book, model: type[Row], places: PlaceChanges) -> list[str]:
    before, after = _keyed(old, model, places), _keyed(new, model, PlaceChanges())
    columns, lines = [name for name in model.columns() if name not in _UNTOLD], []
    for key in {**before, **after}:
        if key in before and key in after:
            told = _differing(before[key], after[key], columns)
        else:
            cells = after.get(key) or before[key]
            given = [name for name in columns if cells[name] and cells[name] not in key][:_CELLS_TOLD]
            shown = (f"{COLUMN_NAMES[name].lower()} {_shown(cells[name])}" for name in given)
            told = ", ".join(["ny rad" if key in after else "borttagen rad", *shown])
        if told:
            which = "—".join(_shown(part) for part in key[:-1] if part)
            lines.append(f"{TABLE_NAMES[model.table]}{which and f' {which}'}: {told}.")
    more = len(lines) - _ROWS_TOLD
    return [*lines[:_ROWS_TOLD], f"{TABLE_NAMES[model.table]}: {more} rader till ändras."] if more > 1 else lines


def _runs(book: Book, places: PlaceChanges) -> dict[str, _Run]:
    rows = book.rows(Call)
    found: dict[str, _Run] = defaultdict(dict)
    names = ("train", "place", "arrival", "departure", "track")
    for train, place, arrival, departure, track in zip(*(column(rows, name) for name in names), strict=True):
        run, key = found[str(train)], (places.now(place), 0)
        while key in run:
            key = key[0], key[1] + 1
        run[key] = arrival, departure, track
    return found


def _about_call(place: str, was: Sequence[str | None] | None, now: Sequence[str | None] | None) -> str:
    if was is None or now is None:
        call = was or now or ()
        return f"{place} {call[1] or call[0] or ''}".strip() + (" tillkommer" if was is None else " utgår")
    labels = ("ankomst", "avgång", "spår")
    parts = (
        f"{label} {a or 'saknas'} → {b or 'saknas'}" for label, a, b in zip(labels, was, now, strict=True) if a != b
    )
    return f"{place} {' och '.join(parts)}"


def _extent(run: _Run) -> str:
    (first, _), (last, _) = next(iter(run)), next(reversed(run))
    leaves = next((departure or arrival for arrival, departure, _ in run.values()), None)
    return f"{first}—{last}{f' kl. {leaves}' if leaves else ''}"


def _about_trains(old: Book, new: Book, places: PlaceChanges) -> Iterator[TrainChange]:
    before, after = _runs(old, places), _runs(new, PlaceChanges())
    was_planned, planned = ({str(row.train): vars(row) for row in book.rows(PlannedTrain)} for book in (old, new))
    blank = vars(PlannedTrain(train=1))
    for train in {**before, **after}:
        was, now = before.get(train, {}), after.get(train, {})
        calls = [key for key in {**was, **now} if was.get(key) != now.get(key)]
        own = _differing(
            was_planned.get(train, blank),
            planned.get(train, blank),
            _TRAIN_COLUMNS,
        )
        if not was or not now:
            text = f"Tåg {train} {'är nytt' if now else 'är borttaget'}: {_extent(was or now)}."
        else:
            parts = [_about_call(key[0], was.get(key), now.get(key)) for key in calls[:_CALLS_TOLD]]
            parts += [f"och {len(calls) - _CALLS_TOLD} platser till"] if len(calls) > _CALLS_TOLD else []
            text = f"Tåg {train}: {'; '.join(filter(None, [own, *parts]))}."
        if calls or own:
            yield TrainChange(train, text, frozenset(place for place, _ in (now or was if own else calls)))


def compare(old: Book | None, new: Book, formerly: Mapping[str, str]) -> Revision:
    """Slow for a large book. `formerly` leads from the places' earlier names to those in `old`."""
    new.is_own = True
    # Worked out here, and kept with the book.
    report.summary(new)
    counts = importing.changes(old, new)
    if old is None or not counts:
        return Revision(new, counts)
    places = place_changes(old, new, formerly)
    geography, trains = list(_about_places(old, new, places)), list(_about_trains(old, new, places))
    # Distances mostly follow from the places.
    told = (Instruction, Place, LineStop, Call, PlannedTrain, *([Distance] if geography else []))
    figures = [line for model in TABLES.values() if model not in told for line in _about_table(old, new, model, places)]
    return Revision(new, counts, places, geography, trains, [*differences(old, new), *figures])


def read_stored(book_id: str, files: Mapping[str, str]) -> Book:
    return read_source(book_id, from_files({name: text.encode() for name, text in files.items()}), {})[0]


def compare_stored(old: Book | None, book_id: str, files: Mapping[str, str], formerly: Mapping[str, str]) -> Revision:
    return compare(old, read_stored(book_id, files), formerly)
