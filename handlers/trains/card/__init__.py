"""The route card: a picture for the phone, and a PDF to print."""

from dataclasses import replace

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Subject
from handlers.facts.limits import order_line, profile_of, require_understood
from handlers.facts.routes import route_of, short, title, turned
from handlers.facts.runs import planned_ends, planned_times, run_of
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.document import Document
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from handlers.shift.speeds import speed_orders
from handlers.trains.assessment import Assessment
from handlers.trains.card import picture, sheet
from handlers.trains.card.contents import Card, gather
from handlers.trains.check import assessed
from handlers.trains.keeping import remembered
from knowledge.books.book import Book
from knowledge.books.models.geography import Distance

_BARRED_NAMED = 3
# Several times the longest real line's.
_MOST_PLACES, _MOST_ROWS = 400, 4000
_TOO_LONG = "Sträckan har för mycket för ett linjekort. Dela den, och be om ett kort för varje del."


async def _with_train(question: Question, book: Book, desk: Desk) -> Assessment | None:
    """The remembered train, unless the question names another engine, train or book."""
    train = await remembered(desk, str(question.train or ""))
    if train is None or train.book_id != book.id or (question.engine and train.engines not in ((), question.engines)):
        return None
    if question.train and train.name not in ("", str(question.train)):
        return None
    changes = {
        "places": question.places,
        "engines": train.engines or question.engines,
        "conditions": tuple(dict.fromkeys([*train.conditions, *question.conditions])),
        "wagons": question.wagons or train.wagons,
        "train_name": question.train_name if question.train else train.train_name,
    }
    try:
        return await assessed(train.but(numbers=train.numbers | question.numbers, **changes), book, desk)
    except Missing:
        return None


def _barred_lines(card: Card) -> list[str]:
    barred = [band.route for band in card.bands if band.kmh == 0]
    lines = [f"Får inte gå {title(route)}." for route in barred[:_BARRED_NAMED]]
    if rest := barred[_BARRED_NAMED:]:
        lines.append(f"Inte heller {wording.all_of(short(card.book, route.start, route.end) for route in rest)}.")
    return lines


async def _act(question: Question, book: Book, desk: Desk) -> tuple[Reply, Question]:
    require_understood(question)
    if not question.places and (ends := planned_ends(book, question.train)):
        question = question.but(places=ends)
    if not question.places and (train := await remembered(desk)) and train.places:
        question, book = question.but(places=train.places, book_id=train.book_id), desk.shelf.books[train.book_id]
    route = route_of(question, book)
    if len(route.places) > _MOST_PLACES:
        raise Refused(_TOO_LONG)
    found = await _with_train(question, book, desk)
    orders = found.orders if found else await speed_orders(desk, book, question.train or 0, route)
    return await desk.worked_out(
        book, _card, question.but(orders=orders), book, desk.shelf.rulebook_of(book), found
    ), question


def _card(question: Question, book: Book, rulebook: Book | None, found: Assessment | None) -> Reply:
    route = route_of(question, book)
    profile = profile_of(question, book, rulebook, route.places)
    card = gather(book, route, profile, found, planned_times(book, question.train))
    if question.train:
        card = replace(card, subtitle=f"Tåg {question.train}. {card.subtitle}")
    blocks, rows = sheet.sheet(card)
    if len(rows) > _MOST_ROWS:
        raise Refused(_TOO_LONG)
    name = f"Linjekort {title(route)}"
    documents = (
        Document(name=name, format="png", blocks=[picture.picture(card)]),
        Document(name=name, format="pdf", title=name, blocks=list(blocks)),
    )
    lines = [name, wording.sentence(card.subtitle)]
    run = [stop.call.place for stop in run_of(book, question.train)]
    onward = [f"linjekort {route.end}—{run[-1]}"] if run and route.end in run[1:-1] and route.end != run[-1] else []
    if onward:
        lines.append(f"Kortet slutar i {route.end}, men tåg {question.train} går vidare till {run[-1]}.")
    if found:
        lines.append("Hastigheterna gäller ditt sparade tåg.")
    warnings = [*_barred_lines(card), *map(order_line, question.orders)]
    data = {"distance_km": wording.plain(card.where.length)} if route.end in card.where.measured else {}
    reply = cited(book, lines, rows, warnings=warnings, data=data, choices=[*onward, turned(question)])
    return reply.but(documents=documents)


ENTRIES = (
    Subject(
        name="linjekort",
        summary="hastighetsprofil som bild, och linjen i körordning som PDF",
        words="linjebok, körkort, ruttkort, hastighetsprofil, linjeprofil",
        examples=("linjekort {stretch} lok {engine}",),
        tables=(Distance,),
        act=_act,
        takes=(Part.PLACES, Part.ENGINE, Slot.TRAIN, Part.CONDITIONS),
        covers=("hastighet",),
        harmless="pdf, bild, rita, skriv",
    ),
)
