"""Another timetable in a book. Everything that the book has is kept, but the trains of that same timetable."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeVar, cast

from rapidfuzz import fuzz, process

from knowledge.books.book import Book
from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.reader import Source, from_files
from knowledge.books.files.writer import to_files
from knowledge.books.importing.grid.trains import suffixes
from knowledge.books.importing.joining import OrderError, joined
from knowledge.books.lookups.day_books import number_of
from knowledge.books.lookups.timetable import sets_named
from knowledge.books.models import TABLES
from knowledge.books.models.days import fault_in
from knowledge.books.models.geography import Distance, LineStop, Place
from knowledge.books.models.prose import Term
from knowledge.books.models.row import Quality, Row
from knowledge.books.models.timetable import Call, DaySet, PlannedTrain
from knowledge.books.models.train_names import TrainKey, train_key, train_spelling
from knowledge.books.swedish import TABLE_NAMES

R = TypeVar("R", bound=Row)

_LABEL = "Tillägget"
_ADDED = (Place, LineStop, Distance, Term, DaySet, PlannedTrain, Call)


@dataclass
class _Train:
    row: PlannedTrain
    calls: list[Call]

    @property
    def times(self) -> list[tuple[str, str | None, str | None]]:
        return [(call.place, call.arrival, call.departure) for call in self.calls]

    def but(self, name: TrainKey, days: str) -> "_Train":
        calls = [call.model_copy(update={"train": name}) for call in self.calls]
        return _Train(self.row.model_copy(update={"train": name, "days": days}), calls)


def _trains(book: Book, places: Mapping[str, str]) -> dict[TrainKey, _Train]:
    found = {row.train: _Train(row, []) for row in book.rows(PlannedTrain)}
    for call in book.rows(Call):
        if call.train not in found:
            found[call.train] = _Train(PlannedTrain(train=call.train), [])
        found[call.train].calls.append(call.model_copy(update={"place": places[call.place]}) if places else call)
    return found


def _lines(book: Book) -> dict[str, list[LineStop]]:
    lines: dict[str, list[LineStop]] = {}
    for stop in book.rows(LineStop):
        lines.setdefault(stop.line, []).append(stop)
    return lines


@dataclass
class _Addition:
    old: Book
    new: Book
    tables: dict[type[Row], Sequence[Row]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    def _warn(self, message: str) -> None:
        self.warnings.append(Problem(_LABEL, message, warning=True))

    def extend(self, model: type[R], key: str) -> None:
        known = {vars(row)[key].casefold() for row in self.old.rows(model)}
        more = (row for row in self.new.rows(model) if vars(row)[key].casefold() not in known)
        self.tables[model] = [*self.old.rows(model), *more]

    def place_names(self) -> dict[str, str]:
        """Return the book's own name for each of the timetable's places."""
        known = {name.casefold(): p.name for p in self.old.rows(Place) for name in (p.signature, *p.aliases)}
        known |= {name.casefold(): name for name in self.old.places}
        return {
            place.name: next(filter(None, (known.get(n.casefold()) for n in (place.name, *place.aliases))), place.name)
            for place in self.new.rows(Place)
        }

    def _posts(self, names: Mapping[str, str]) -> dict[str, Decimal | None]:
        """Return the new places' km, if the two count alike."""
        own = {stop.place: stop.km for stop in self.old.rows(LineStop) if stop.km is not None}
        posts = {names[stop.place]: stop.km for stop in self.new.rows(LineStop) if stop.km is not None}
        shared = own.keys() & posts.keys()
        return {**posts} if len(shared) > 1 and all(own[name] == posts[name] for name in shared) else {}

    def add_places(self, names: Mapping[str, str]) -> None:
        strange = [place for place in self.new.rows(Place) if names[place.name] not in self.old.places]
        if len(strange) == len(names):
            cause = f"har ingen plats gemensam med {self.old.id}; välj ett annat id, eller ersätt hela boken"
            raise BookError([Problem(_LABEL, cause)])
        if not strange:
            return
        for place in strange:
            close = process.extractOne(place.name, set(self.old.places) - {*names.values()}, scorer=fuzz.ratio)
            hint = f"; menas ”{close[0]}”? Ge då den platsen namnet under Andra namn" if close and close[1] > 65 else ""
            self._warn(f"”{place.name}” finns inte i boken, och läggs till som en ny plats{hint}")
        own, posts = _lines(self.old), self._posts(names)
        try:
            lists = ([names[stop.place] for stop in stops] for stops in _lines(self.new).values())
            lines = joined(lists, ([stop.place for stop in stops] for stops in own.values()))
        except OrderError as error:
            cause = f"”{error.place}” passar inte in bland bokens platser; för in den under Platser eller Andra namn"
            raise BookError([Problem(_LABEL, cause)]) from None
        stops = {(stop.line, stop.place): stop for stop in self.old.rows(LineStop)}
        titles = [*own, *(f"{line[0]}—{line[-1]}" for line in lines[len(own) :])]
        self.tables[LineStop] = [
            stops.get((title, place)) or LineStop(line=title, place=place, km=posts.get(place))
            for title, line in zip(titles, lines, strict=True)
            for place in line
        ]
        places = {**self.old.places, **{p.name: p.model_copy(update={"km": posts.get(p.name)}) for p in strange}}
        self.tables[Place] = [places[name] for name in dict.fromkeys([*lines[0], *places])]
        if all(row.quality is Quality.INFERRED for row in self.old.rows(Distance)):
            # They followed from the km posts, and are worked out anew.
            self.tables[Distance] = []

    def add_day_sets(self) -> None:
        """The book's calendar is kept, since a poster seldom has all the dates."""
        self.extend(DaySet, "name")
        own = {row.name.casefold(): row for row in self.old.rows(DaySet)}
        for row in self.new.rows(DaySet):
            if (was := own.get(row.name.casefold())) and row.days and not was.days:
                self.tables[DaySet] = [row if each is was else each for each in self.tables[DaySet]]
            elif was and row.days and row.days.casefold() != was.days.casefold():
                self._warn(f"{was.name} gäller ”{was.days}” som förut, och inte ”{row.days}”; ändra i Trafikdagar")

    def _kept(self) -> Iterator[_Train]:
        """Yield the book's trains, without the days of the timetables that come anew."""
        anew = {row.name.casefold() for row in self.new.rows(DaySet)}
        for name, train in _trains(self.old, {}).items():
            named = [each for each in sets_named(self.old, train.row.days) if each.casefold() in anew]
            parts = [part.strip() for part in train.row.days.replace(",", ";").split(";")]
            rest = [part for part in parts if {*sets_named(self.old, part)}.isdisjoint(named)]
            if not named:
                yield train
            elif rest:
                yield train.but(name, "; ".join(rest))

    def add_trains(self, names: Mapping[str, str]) -> None:
        trains = {train.row.train: train for train in self._kept()}
        daily = [str(name) for name, train in trains.items() if train.calls and not train.row.days]
        sets = [row.name for row in cast("Sequence[DaySet]", self.tables[DaySet])]
        numbered: dict[str, list[TrainKey]] = {}
        for name in trains:
            numbered.setdefault(train_spelling(number_of(name)), []).append(name)
        gone = {number_of(name): each.row for name, each in _trains(self.old, {}).items() if name not in trains}
        for name, train in _trains(self.new, names).items():
            days, same = train.row.days, [trains[key] for key in numbered.get(train_spelling(number_of(name)), ())]
            twin = next((other for other in same if other.times == train.times), None)
            both = f"{twin.row.days}; {days}" if twin and twin.row.days and days else ""
            if twin and days in (part.strip() for part in (twin.row.days, *twin.row.days.split(";"))):
                continue
            if twin and not fault_in(both, sets):
                trains[twin.row.train] = twin.but(twin.row.train, both)
            elif row := gone.pop(number_of(name), None):
                # It keeps its name, which duties refer to, and what the book says of it.
                row = row.model_copy(update={"remark": train.row.remark or row.remark})
                trains[row.train] = _Train(row, train.calls).but(row.train, days)
            elif former := next((other for other in same if other.row.days == days or not other.calls), None):
                key = former.row.train
                trains[key] = _Train(former.row, train.but(key, days).calls).but(key, days or former.row.days)
            elif same:
                suffix = suffixes([*(other.row.days or "alla" for other in same), days or "alla"])[-1]
                key = train_key(f"{number_of(name)}{suffix}")
                if key in trains:
                    raise BookError([Problem(_LABEL, f"boken har redan ett annat tåg {key}; byt namn på det först")])
                trains[key] = train.but(key, days)
            else:
                trains[name] = train
        if daily and any(row.days for row in self.new.rows(PlannedTrain)):
            self._warn(f"tåg {', '.join(daily[:10])} har inga dagar i boken, och går därför också de nya tågens dagar")
        self.tables[PlannedTrain] = [t.row for t in trains.values() if t.row != PlannedTrain(train=t.row.train)]
        self.tables[Call] = [call for train in trains.values() for call in train.calls]


def with_timetable(old: Book, new: Book) -> Source:
    """Return the old book with the new one's timetable, to be read and checked as any book. Raises `BookError`."""
    if not new.rows(Call):
        raise BookError([Problem(_LABEL, "har ingen tidtabell att lägga till")])
    addition = _Addition(old, new)
    names = addition.place_names()
    addition.add_places(names)
    addition.add_day_sets()
    addition.add_trains(names)
    addition.extend(Term, "term")
    both = Book(old.id, old.manifest, lambda model: addition.tables.get(model, old.rows(model)))
    source = from_files({name: text.encode() for name, text in to_files(both).items()})
    source.problems += addition.warnings
    if others := [TABLE_NAMES[name] for name, model in TABLES.items() if model not in _ADDED and new.rows(model)]:
        source.problems.append(Problem(_LABEL, f"bara tidtabellen läggs till, inte {', '.join(others)}", warning=True))
    return source
