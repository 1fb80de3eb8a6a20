"""A book on one traffic day: with the set of days that was chosen, and each number meaning that day's train."""

import re
from collections.abc import Collection, Sequence
from datetime import date
from functools import partial

from knowledge.books.book import Book, DayView
from knowledge.books.lookups.conflicts import EVERY_DAY, running_days
from knowledge.books.lookups.timetable import day_sets, planned_train, runs_in, sets_named, timetable
from knowledge.books.models.row import Row
from knowledge.books.models.timetable import Call, PlannedTrain
from knowledge.books.models.train_names import TrainKey, train_key
from knowledge.books.search import fold

_VARIANT = re.compile(r"(.*[0-9]) [^\W\d][^0-9]*")


def number_of(train: TrainKey) -> str:
    """Return the 71 of `71 lör`."""
    return found[1] if (found := _VARIANT.fullmatch(str(train))) else str(train)


def variants(book: Book) -> dict[str, list[str]]:
    """Return the trains that share a number on different days, by that number."""
    found: dict[str, list[str]] = {}
    for row in book.rows(PlannedTrain):
        if row.days:
            found.setdefault(number_of(row.train), []).append(str(row.train))
    return {number: names for number, names in found.items() if len(names) > 1}


def as_stored(book: Book) -> Book:
    return book.stored or book


def _renamed(book: Book, view: DayView, model: type[Row]) -> Sequence[Row]:
    """A duty that names only the number goes with whichever train has it that day."""
    names = {train_key(old): train_key(new) for old, new in view.renamed}
    if model not in (Call, PlannedTrain):
        names = {old: new for old, new in names.items() if str(old) != number_of(old)}
    if not names or "train" not in model.model_fields:
        return book.rows(model)

    def changed(row: Row) -> Row:
        if (old := vars(row)["train"]) not in names:
            return row
        # Its full name can still be typed.
        is_known = isinstance(row, PlannedTrain) and not row.name and str(old) != number_of(old)
        return row.model_copy(update={"train": names[old]} | ({"name": str(old)} if is_known else {}))

    return list(map(changed, book.rows(model)))


def _viewed(book: Book, view: DayView) -> Book:
    today = Book(book.id, book.manifest, partial(_renamed, book, view))
    today.is_own, today.stored, today.view = book.is_own, book, view
    return today


def viewed(book: Book, view: DayView) -> Book:
    return as_stored(book) if view == DayView() else as_stored(book).derived(_viewed, view)


def book_on(book: Book, day: date, weekday: int | None = None, day_set: str = "", said: date | None = None) -> Book:
    """Return the traffic day's book. The set holds also on the date when it was `said`, if the book has it."""
    book = as_stored(book)
    view = DayView((), day_set, (day, said or day)) if day_set in book.derived(day_sets) else DayView()
    renamed: list[tuple[str, str]] = []
    for number, names in book.derived(variants).items():
        running = [name for name in names if runs_in(viewed(book, view), name, day, weekday)]
        # On a day with none of them, the number must still name a train, since one may be out.
        running = running or [name for name in names if runs_in(book, name, day, weekday)][:1]
        running = running or [number if number in names else names[0]]
        if len(running) == 1 and running[0] != number:
            if row := planned_train(book, number):
                renamed.append((number, f"{number} {re.split('[ ,;]', row.days.lower())[0]}"))
            if row or train_key(number) not in book.derived(timetable).runs:
                renamed.append((running[0], number))
    return viewed(book, view._replace(renamed=tuple(renamed)))


def set_called(book: Book, text: str) -> str:
    """Return the set of days that the words name, also as in "gula" or "gul tidtabell"."""
    words = re.sub(r"\b(?:den|de|tidtabell(?:en)?|tabell(?:en)?|dag(?:ar(?:na)?)?|trafik)\b", " ", fold(text))
    asked = (" ".join(fold(text).split()), *(" ".join(words.split()).removesuffix(end) for end in ("", "a", "t")))
    names = {fold(name): name for name in book.derived(day_sets)}
    names = {name.removesuffix(" tidtabell"): full for name, full in names.items()} | names
    return next((names[each] for each in asked if each in names), "")


def days_in_words(book: Book, row: PlannedTrain) -> str:
    """Return the train's days, with those of the sets that it names."""
    meant = "; ".join(filter(None, (book.derived(day_sets)[name] for name in sets_named(book, row.days))))
    return f"{'natten efter ' * row.after_midnight}{row.days}{f' ({meant})' * bool(meant)}" if row.days else ""


def only_trains(book: Book, trains: Collection[str]) -> Book:
    """Return the book with no other trains in its timetable."""
    calls = [call for call in book.rows(Call) if str(call.train) in trains]
    return Book(book.id, book.manifest, lambda model: calls if model is Call else book.rows(model))


def timetables(book: Book, most: int) -> dict[str, set[str]]:
    """Return the trains of each kind of day, by its days. With only one kind, or more than `most`, there are none."""
    bits = book.derived(running_days)
    kinds = {row.days: bits[row.train] for row in book.rows(PlannedTrain) if row.days and not row.after_midnight}
    if len(kinds) > 3 * most:
        return {}

    def has(train: TrainKey, days: int) -> bool:
        row = planned_train(book, train)
        return (bits.get(train, EVERY_DAY) >> bool(row and row.days and row.after_midnight)) & days == days

    trains = book.derived(timetable).runs
    groups = {days: {str(train) for train in trains if has(train, mask)} for days, mask in kinds.items() if mask}
    found: dict[str, set[str]] = {}
    for days, group in sorted(groups.items(), key=lambda pair: -len(pair[1])):
        if group and not any(group <= other for other in found.values()):
            found[days] = group
    is_whole = len(set().union(*found.values())) == len(trains)
    return found if is_whole and 1 < len(found) <= most else {}
