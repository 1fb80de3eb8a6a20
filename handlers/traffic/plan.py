"""The timetable on paper: the planned graph, a train's sheet and a station's list."""

from dataclasses import dataclass
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Lookup, Subject
from handlers.documents import plan_graph
from handlers.documents.day_sheets import MOST_DRAWN, conflict_place, day_sheet, station_stops
from handlers.facts.routes import route_between, title
from handlers.facts.runs import run_lines, run_of, stop_details, stop_times
from handlers.language.items import Kind
from handlers.language.library import Library
from handlers.language.question import Missing, Part, Question
from handlers.language.reading import read
from handlers.language.stretches import joins_places
from handlers.language.tokens import pattern
from handlers.language.trains import which_train
from handlers.replies import wording
from handlers.replies.button import BOOKS
from handlers.replies.citing import cited
from handlers.replies.fitting import first_of
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from handlers.shift.outlook import with_changes
from handlers.shift.shift import Shift
from handlers.shift.speeds import todays_book
from knowledge.books.book import Book
from knowledge.books.lookups.conflicts import MOST_CONFLICTS, conflicts
from knowledge.books.lookups.timetable import Calls, clock, timetable
from knowledge.books.lookups.train_names import trains_called
from knowledge.books.models.timetable import Call

_ASKED: Final = pattern(
    r"(?:(?:visa|rita|skriv ut) )?(?:(?:dagens|hela|den|grafiska?) )*tidtabell(?:en)?"
    r"(?: (?:(?:för|vid|i|på) )?(?:tåg )?(?P<what>.{1,100}?))??(?: (?:som )?pdf)?"
)
_MOST_LISTED: Final = 30


@dataclass(frozen=True)
class _Asked:
    places: tuple[str, ...] = ()
    train: str = ""


def _read(text: str, library: Library) -> _Asked | None:
    book = library.book
    if not (match := _ASKED.fullmatch(text)):
        return None
    if not match["what"] or match["what"].lower() in ("pdf", "som pdf"):
        return _Asked()
    if not book.rows(Call):
        return None
    reading = read(text[: match.end("what")], catalogue().vocabulary, book)[0]
    items = [item for item in reading.items if item.start >= match.start("what")]
    if reading.of(Kind.PLACE) and all(item.kind is Kind.PLACE or joins_places(item) for item in items):
        return _Asked(reading.places())
    if len(trains := trains_called(book, match["what"])) > 1:
        raise which_train(trains, text, *match.span("what"))
    return _Asked(train=trains[0]) if trains and run_of(book, trains[0]) else None


def _station_list(book: Book, place: str) -> Reply:
    stops = station_stops(book, place)
    data = {"place": place, "trains": [stop.call.train for stop in stops]}
    if not stops:
        return cited(book, [f"Inga tåg i {place} enligt tidtabellen."], [], data=data, choices=["tidtabell"])
    lines = [
        f"• {stop_times(stop)} tåg {stop.call.train}"
        + (f" mot {stop.destination}" if stop.destination else ", slutar")
        + stop_details(book, stop)
        for stop in stops[:_MOST_LISTED]
    ]
    count = len({stop.call.train for stop in stops})
    headline = f"Stationslista {place}: {count} tåg, {clock(stops[0].arrival)}–{clock(stops[-1].departure)}"
    rest = [f"De {len(stops) - len(lines)} följande står i PDF-filen."] if len(stops) > len(lines) else []
    reply = cited(book, [headline, first_of(lines)], [], details=rest, data=data, choices=["tidtabell"])
    return reply.but(documents=(day_sheet(book, f"Stationslista {place}", "station", place),))


def _train(book: Book, train: str) -> Reply:
    run = run_of(book, train)
    lines = [f"Tåg {train}", *run_lines(book, train)]
    reply = cited(book, lines, [stop.call for stop in run], data={"train": run[0].call.train})
    return reply.but(documents=(day_sheet(book, f"Tåg {train}", "train", train),))


def _graph(book: Book, places: tuple[str, ...]) -> Reply:
    plan, asked = book.derived(Calls), route_between(places, book) if places else None
    if sum(len(plan.at.get(place, ())) for place in (asked.places if asked else plan.at)) > MOST_DRAWN:
        raise Refused(
            f"Tidtabellen är för stor att rita på en gång (över {wording.number(MOST_DRAWN)} uppehåll). Skriv "
            "”tidtabell” och en kortare sträcka, eller ”stationslista” och en plats."
        )
    shown, is_cut = plan_graph.select(book, places), len(conflicts(book)) >= MOST_CONFLICTS
    moves, routes, found, trains = shown.moves, shown.routes, shown.conflicts, shown.trains
    name = f"Tidtabell {title(asked)}" if asked else "Tidtabell"
    if not routes:
        return cited(book, [f"{name}: inga tåg går på linjen."], [], choices=["tidtabell"] if asked else [])
    hours = f"{clock(min(move.left for move in moves))}–{clock(max(move.arrived for move in moves))}"
    listed = [f"• {c.times} tåg {wording.all_of(c.trains)}: {conflict_place(c)}" for c in found[:_MOST_LISTED]]
    count = f"{'Minst ' if is_cut else ''}{len(found)} {'konflikt' if len(found) == 1 else 'konflikter'}"
    reply = cited(
        book,
        [f"{name}: {len(trains)} tåg, {hours}", None if found or is_cut else "Inga konflikter i planen."],
        [],
        warnings=[f"{count}, med rött i grafen och i en lista sist:", first_of(listed)] if found or is_cut else [],
        data={"trains": len(trains), "conflict_count": len(found)},
        choices=[f"tidtabell {title(route)}" for route in routes[:4] if len(routes) > 1],
    )
    return reply.but(documents=(day_sheet(book, name, "plan", *places),))


def _answer(asked: _Asked, library: Library) -> Reply:
    book = library.book
    if not book.rows(Call):
        text = f"{book.manifest.short_title} har inga tågs tidtabeller. En egen bok eller en XPLN-fil kan ha det."
        return cited(book, [text], [], choices=["regler tidtabell", BOOKS], status=Status.UNKNOWN)
    if asked.train:
        return _train(book, asked.train)
    return _station_list(book, asked.places[0]) if len(asked.places) == 1 else _graph(book, asked.places)


async def _at_station(question: Question, book: Book, desk: Desk) -> tuple[Reply, Question]:
    """With no place named, the speaker's own station."""
    if len(question.places) > 1:
        raise Refused("En stationslista gäller en plats. Välj vilken.", [f"stationslista {p}" for p in question.places])
    post = (await Shift.open(desk, book)).post if desk.is_member and not question.places else None
    place = question.places[0] if question.places else post.key if post else ""
    if place not in book.places:
        raise Missing(Part.PLACES, "För vilken station?", list(book.derived(timetable).at)[:12])
    reply = await desk.worked_out(book, _station_list, await todays_book(desk, book), place)
    return await with_changes(reply, desk, book), question


ENTRIES = (
    Lookup(
        name="tidtabell",
        summary="den planerade tidtabellen som graf i PDF, med konflikter i rött; också för en sträcka eller ett tåg",
        examples=("tidtabell", "tidtabell {stretch}"),
        tables=(Call,),
        read=_read,
        answer=_answer,
    ),
    Subject(
        name="stationslista",
        summary="en stations tåg i tidsordning, också som PDF",
        words="stationslistan, tåglista, tåglistan, stationstidtabell",
        examples=("stationslista {place}",),
        tables=(Call,),
        act=_at_station,
        takes=(Part.PLACES,),
        harmless="pdf, skriv",
    ),
)
