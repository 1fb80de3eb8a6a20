"""Unattended places: always, for some trains or never."""

from typing import Any, Final

from handlers.catalogue.entries import Fact, Subject
from handlers.facts import provisions
from handlers.facts.routes import route_between, title
from handlers.facts.speeds import station_phrase
from handlers.language.question import Part, Question
from handlers.language.slots import Slot
from handlers.questions.stations import staffed
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.passages import attached, in_turn
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import touching
from knowledge.books.lookups.speeds import station_values
from knowledge.books.models.prose import Rule, Topic
from knowledge.books.models.row import Quality, Row
from knowledge.books.models.speeds import StationSpeed
from knowledge.books.models.stations import Staffing, Unattended

_STATES: Final = {
    "always": "ständigt obevakad",
    "some": "obevakad för vissa tåg",
    "never": "aldrig obevakad",
    None: "okänt om den får vara obevakad",
}
_HEADINGS: Final = {"always": "Ständigt obevakade:", "some": "Obevakade för vissa tåg:", None: "Oläsliga:"}
_ROOM: Final = 1200


def _speed(book: Book, row: Unattended) -> tuple[int | None, list[StationSpeed]]:
    """The list's own speed or, where it has none, the place's lowest in the table of station speeds."""
    if row.speed_kmh or row.unattended == "never":
        return row.speed_kmh, []
    stations = touching(book, StationSpeed, [row.place])
    if any(station.quality is Quality.UNREADABLE for station in stations):
        return None, stations
    return min((value for station in stations for value in station_values(station)), default=None), stations


def _speed_line(row: Unattended, speed: int | None, stations: list[StationSpeed]) -> str | None:
    if row.unattended == "never":
        return None
    if speed is None:
        return "Boken ger ingen särskild hastighet för obevakad plats här."
    return f"Högst {wording.kmh(speed)}{', enligt platsens vanliga hastighet' if stations else ''}."


def _lower_than_listed(book: Book, row: Unattended) -> StationSpeed | None:
    """A station speed below the list's, unless the book has a row that allows the list's."""
    stations = touching(book, StationSpeed, [row.place])
    lower = [each for each in stations if any(value < (row.speed_kmh or 0) for value in station_values(each))]
    return lower[0] if lower and len(lower) == len(stations) else None


def _at_place(book: Book, place: str, warning: str | None) -> Reply:
    row = next(iter(touching(book, Unattended, [place])), None)
    topical = provisions.on_topic(book, Topic.UNATTENDED)
    rules: list[Rule] = provisions.local(book, topical, [place])
    data: dict[str, Any] = {"place": place}
    rows: list[Row] = [row or book.places[place]]
    if row is None:
        kind = book.places[place].kind
        lines: list[str | None] = [
            f"Boken säger inte om {place} är obevakad.",
            f"Platsen{wording.bracketed(kind)} står inte i förteckningen över obevakade driftplatser.",
        ]
    else:
        speed, stations = _speed(book, row)
        lines = [f"{place}: {_STATES[row.unattended]}", _speed_line(row, speed, stations)]
        data |= {key: value for key, value in (("unattended", row.unattended), ("speed_kmh", speed)) if value}
        rows += stations
        if row.speed_kmh and (lower := _lower_than_listed(book, row)):
            lines[1:] = [
                f"Högst {station_phrase(lower)}{wording.bracketed(lower.condition)}, enligt {lower.source}.",
                f"Förteckningen över obevakade platser anger {wording.kmh(row.speed_kmh)}; det lägre gäller.",
            ]
            rows.append(lower)
        lines.append(row.condition or None)
        if row.unattended != "never":
            own = provisions.at_places(book.rows(Rule), [place])
            own = [rule for rule in own if {Topic.UNATTENDED, Topic.TRAIN_REPORTING} & set(rule.topics)]
            rules = list(dict.fromkeys([*provisions.general(topical)[:1], *own, *provisions.general(topical), *rules]))
    # "Obemannad" asks for both, and they are not the same.
    staffing = touching(book, Staffing, [place])
    lines += [staffed(each, book) for each in staffing]
    rows += staffing
    told = provisions.select(book, rules, _ROOM)
    status = Status.ANSWER if (row.unattended if row else staffing) else Status.UNKNOWN
    return cited(
        book,
        [*lines, in_turn(told.passages)],
        [*rows, *told.rules],
        warnings=[warning],
        details=told.see_also,
        data=data,
        choices=[*told.buttons, place],
        status=status,
    )


def _listing(question: Question, book: Book, warning: str | None) -> Reply:
    route = route_between(question.places, book) if question.places else None
    by_place = {row.place: row for row in book.rows(Unattended) if row.unattended != "never"}
    found = [by_place[place] for place in (route.places if route else by_place) if place in by_place]
    where = title(route) if route else f"i {book.manifest.short_title}"
    lines = [f"{len(found)} obevakade platser {where}" if len(found) != 1 else f"1 obevakad plats {where}"]
    rows: list[Row] = list(found)
    listed = []
    for state, heading in _HEADINGS.items():
        group = [row for row in found if row.unattended == state]
        if group:
            lines += ["", heading]
        for row in group:
            speed, stations = _speed(book, row)
            rows += stations
            lines.append(f"• {row.place}{f', {wording.kmh(speed)}' if speed else ''}{wording.bracketed(row.condition)}")
            listed.append({"place": row.place, "unattended": state, "speed_kmh": speed})
    topical = provisions.on_topic(book, Topic.UNATTENDED)
    rules = provisions.general(topical) + provisions.local(book, topical, route.places if route else [])
    told = provisions.select(book, rules if found else [], 0)
    return cited(
        book,
        [*lines, attached(told.passages)],
        [*rows, *told.rules] or book.rows(Unattended)[:1],
        warnings=[warning],
        details=told.see_also,
        data={"places": listed},
        choices=told.buttons,
    )


def _answer(question: Question, book: Book) -> Reply:
    train = question.train
    warning = f"Om det gäller just tåg {train} står i tågets tidtabell, som inte finns här." if train else None
    if len(question.places) == 1:
        return _at_place(book, question.places[0], warning)
    return _listing(question, book, warning)


def _facts(question: Question, book: Book) -> list[Fact]:
    return [Fact(_STATES[row.unattended], row) for row in touching(book, Unattended, question.places)]


ENTRIES = (
    Subject(
        name="obevakad",
        summary="om en plats får vara obevakad, och vad som gäller då",
        words="""obevakade, obevakat, bevakad, bevakade, bevakat, bevakas, bevakning, obev, obemannad, obemannat,
            obemannade, folktom, folktomt, utan personal, utan folk, utan tkl, utan tågklarerare, utan bemanning,
            vara bemannad, vara bemannat, bemannas, stå tom, stå tomt""",
        examples=("obevakad {place}", "obevakad {stretch}"),
        featured=3,
        tables=(Unattended,),
        topic=Topic.UNATTENDED,
        answer=_answer,
        takes=(Part.PLACES, Slot.TRAIN),
        covers=("hastighet",),
        harmless="ständigt, tillfälligt, trafikeras, villkor, folk, tom, tomt, stängd, stängt, stänga",
        facts=_facts,
    ),
)
