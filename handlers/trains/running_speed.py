"""How fast a train may run where it now is."""

from collections.abc import Sequence

from handlers.catalogue import catalogue
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Verb
from handlers.facts.instructions import lower_than
from handlers.facts.limits import cause_of, doubt_of, order_line
from handlers.facts.routes import route_between, title
from handlers.language.actions.train_questions import AskSpeed
from handlers.language.question import Question
from handlers.replies import wording
from handlers.replies.reply import Reply, Status
from handlers.shift.progress import TrainProgress
from handlers.shift.shift import Shift
from handlers.shift.speeds import speed_orders
from handlers.trains.assessment import Assessment, assess
from handlers.trains.keeping import made_up, own_train
from handlers.trains.train import Train, sums
from knowledge.books.book import Book
from knowledge.books.lookups.limits import Cause, Decided, Limit, Profile, decide
from knowledge.books.lookups.spans import passed, touching
from knowledge.books.lookups.speeds import station_speeds
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed
from knowledge.core.network import Route


async def _consist(shift: Shift, name: str) -> Train:
    """Return the train's make-up, or else its crew's remembered train, unless that is another."""
    train = (await made_up(shift)).get(name)
    train = train or (await own_train(shift.desk) if shift.post in shift.crew(name) else None)
    if train is None or train.book_id != shift.book.id or train.name not in ("", name):
        train = Train(book_id=shift.book.id)
    return train.called(name)


def _why(limit: Limit) -> str:
    if limit.order:
        return limit.order.label
    return "tågets sth" if limit.cause is Cause.TIMETABLE else cause_of(limit)


def _headline(found: Assessment, lacks_engine: bool) -> tuple[str, int | None]:
    """Return the lowest limit on the section, no surer than what it rests on."""
    limits = [limit for each in found.checked for limit in each.limits]
    decided = Decided([limit for limit in limits if not (found.lacks_ratio and limit.cause is Cause.BRAKES)])
    where = title(found.route)
    if (limit := decided.binding) is None or limit.kmh is None:
        return f"Boken ger ingen hastighet {where}.", None
    if decided.stopped:
        return f"Tåget får inte gå {where} ({_why(limit)}).", None
    if decided.lost:
        return f"Boken ger ingen säker hastighet {where}; aldrig över {wording.kmh(limit.kmh)} ({_why(limit)}).", None
    if lacks_engine and limit.cause is Cause.LINE:
        return f"Hastigheten {where} beror på loket.", None
    where = title(limit.order.route) if limit.order else where
    return f"Högst {wording.kmh(limit.kmh)} {where}{wording.bracketed(_why(limit), doubt_of(limit))}", limit.kmh


def _locally(book: Book, route: Route, kmh: int) -> str:
    restrictions = [hit.row for hit in passed(book, route, touching(book, Restriction, route.places))]
    spots = decide(book, [], Profile(), [*restrictions, *station_speeds(book, route, ())])
    if spots.lost:
        return ", lokalt okänt"
    return f", lokalt ned till {wording.kmh(spots.max_kmh)}" if spots.max_kmh and spots.max_kmh < kmh else ""


def _by_the_book(book: Book, places: Sequence[str], engines: Sequence[str]) -> Reply | None:
    """Return the book's own answer for the section, with its restrictions and station speeds."""
    answer = catalogue().subjects["hastighet"].answer
    if answer is None or not any(book.rows(model) for model in (LineSpeed, Restriction, StationSpeed)):
        return None
    first, second, *_ = *engines, None, None
    asked = Question(book_id=book.id, subject="hastighet", places=tuple(places), engine=first, second_engine=second)
    return answer(asked, book)


async def _speed(asked: AskSpeed, desk: Desk) -> Reply:
    train = await TrainProgress.of(shift := await Shift.open(desk), asked.train)
    book, section, claims = shift.book, train.section, shift.line.chain(asked.train)
    if len(section) < 2 or any(claim.unplaced for claim in claims):
        headline = f"Jag vet inte vilken sträcka tåg {asked.train} ska gå. Skriv ”hastighet” och sträckan."
        return Reply.of(headline, train.state, status=Status.UNKNOWN, choices=["läget"])
    route, consist = route_between((section[0], section[-1]), book), await _consist(shift, asked.train)
    orders = await speed_orders(desk, book, asked.train, route)
    ordered = [order_line(order, order.whole) for order in orders]
    if any(not claim.is_ordinary or claim.deviation for claim in claims):
        headline = "Tåget går inte som vanligt, så linjens hastighet gäller inte. Följ tkl:s besked."
        return Reply.of(headline, train.state, warnings=ordered, status=Status.UNKNOWN, choices=["förutsättningar"])
    found = await desk.worked_out(
        book, assess, consist, sums(consist, book), book, desk.shelf.rulebook_of(book), route, orders
    )
    lacks_engine = bool(book.engines) and not consist.engines and not consist.traction
    headline, kmh = _headline(found, lacks_engine)
    unknown = [name for name, lacks in (("lok", lacks_engine), ("broms", found.held is None)) if lacks]
    table = await desk.worked_out(book, _by_the_book, book, (route.start, route.end), consist.engines) or Reply.of("")
    lines = [line for line in (table.headline, *table.working) if line]
    is_own = consist.engines or found.held or consist.traction
    reply = Reply.of(
        headline + (f"{_locally(book, route, kmh)}." if kmh else ""),
        [
            f"Räknat med {'tågets fordon' if consist.is_shared else 'ditt sparade tåg'}." if is_own else None,
            "Boken anger inget bromstal för tåget, så bromsarna är inte kontrollerade." if found.lacks_ratio else None,
            f"Jag känner inte tågets {wording.all_of(unknown)}, som kan ge lägre." if unknown and lines else None,
            *(() if kmh else lines),
        ],
        warnings=[*ordered, *table.warnings],
        details=[*(lines if kmh else ()), *table.details],
        status=Status.ANSWER if kmh or lines or found.is_stopped else Status.UNKNOWN,
        data={"train": asked.train, "speed_kmh": kmh},
        sources=table.sources,
        choices=[f"tågkontroll {title(route)}" if lines else "läget"],
    )
    return lower_than(kmh, book, route.places, " ".join(consist.engines)).added_to(reply)


ENTRIES = (
    Verb(
        name="hur fort",
        summary="tågpersonal: hastigheten där ert tåg är, med order",
        examples=("hur fort får jag köra",),
        does={AskSpeed: _speed},
    ),
)
