"""How much an engine takes, and how heavy an axle may be."""

from collections.abc import Sequence
from decimal import Decimal

from handlers.catalogue.entries import Subject
from handlers.facts import provisions
from handlers.facts.limits import limiting, require_understood
from handlers.facts.routes import route_of, short, title, turned
from handlers.language.doubts import HARMLESS
from handlers.language.question import Missing, Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import Foldable, Pieces, if_room
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.running import hauls, loads_under
from knowledge.books.lookups.spans import Leg, legs, span
from knowledge.books.models.loads import AxleLoad, EngineLoad
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Quality, Row
from knowledge.core.network import Route

_LIMITS = {
    "minimum": "Det är ett minimum: loket ska ta minst så mycket, och mer om det går.",
    "maximum": "Det är ett maximum som inte får överskridas.",
}


def _load(row: EngineLoad) -> str:
    weight = "oläsligt" if row.weight_t is None else wording.tonnes(row.weight_t)
    return weight + wording.bracketed(row.condition, row.remark)


def _lost(book: Book, headline: str) -> Reply:
    rules = [rule for rule in provisions.on_topic(book, Topic.LOADS) if rule.quality is Quality.UNREADABLE]
    lines = [headline, *(rule.text for rule in rules)]
    return cited(book, lines, rules, choices=["regler vagnvikt"], status=Status.UNKNOWN)


def _listed(book: Book, rows: Sequence[EngineLoad], heading: str, weight: Decimal | None) -> Reply:
    lines = [f"• {row.engine}, {short(book, row.start, row.end)}: {_load(row)}" for row in rows]
    limits = [_LIMITS[limit] for limit in dict.fromkeys(row.limit for row in rows)]
    most = {row.weight_t: row for row in rows if row.limit == "maximum" and row.weight_t is not None}
    if weight and most and weight > min(most) and len({row.engine for row in rows}) == 1:
        row = most[min(most)]
        where = wording.bracketed(row.condition, short(book, row.start, row.end))
        lines, heading = [heading, *lines], f"För tungt: högst {wording.tonnes(min(most))}{where}"
    return cited(book, [heading, *lines, *limits], rows, choices=["regler vagnvikt"])


def _by_leg(book: Book, found: Sequence[Leg[EngineLoad]]) -> Foldable:
    """Short of room, the lowest load under each condition, and how much of the way has none."""
    lines = [
        f"• {short(book, leg.route.start, leg.route.end)}: {'; '.join(map(_load, leg.rows)) or 'okänt'}"
        for leg in found
    ]
    lowest: dict[tuple[str, str], str] = {}
    known = [(row.weight_t, row, leg.route) for leg in found for row in leg.rows if row.weight_t is not None]
    for _, row, route in sorted(known, key=lambda each: each[0]):
        lowest.setdefault((row.condition, row.remark), f"• lägst {_load(row)}, {short(book, route.start, route.end)}")
    brief = list(lowest.values())
    if lost := [leg for leg in found if not leg.rows or any(row.weight_t is None for row in leg.rows)]:
        brief.append(f"• okänt på {len(lost)} av {len(found)} delsträckor")
    return if_room(lines, brief)


def _over(question: Question, book: Book, route: Route, rows: Sequence[EngineLoad]) -> Reply:
    found = [
        Leg(leg.route, tuple(loads_under(book, leg.rows, question.conditions)))
        for leg in legs(book, route, rows, directed=True)
    ]
    used = [row for leg in found for row in leg.rows]
    what = f"lok {question.engine} {title(route)}"
    if not used:
        return _lost(book, f"Boken ger ingen vagnvikt för {what}.")
    detail = _by_leg(book, found)
    weights = [row.weight_t for row in used if row.weight_t is not None]
    if len(weights) < len(used) or not all(leg.rows for leg in found):
        return cited(book, [f"Boken ger inte vagnvikten för hela vägen, {what}.", detail], used, status=Status.UNKNOWN)
    limit = _LIMITS[used[0].limit]
    choices = [turned(question), "regler vagnvikt"]
    weight = question.numbers.get(Slot.WEIGHT)
    if used[0].limit == "maximum":
        lowest = min(used, key=lambda row: row.weight_t or 0)
        most = f"högst {wording.tonnes(min(weights))}{wording.bracketed(lowest.condition)}"
        headline = f"Nej, för tungt: {most}" if weight and weight > min(weights) else f"Vagnvikt: {most}"
        data = {"weight_t": wording.plain(min(weights))}
        return cited(
            book, [headline, wording.sentence(what), detail], used, warnings=[limit], data=data, choices=choices
        )
    if weight and weight > min(weights):
        limit += f" Om {wording.tonnes(weight)} går avgör föraren."
    if any(len(leg.rows) > 1 for leg in found):
        return cited(
            book, [f"Vagnvikt för {what}, efter förutsättning:", detail], used, warnings=[limit], choices=choices
        )
    lines: Pieces = [f"Vagnvikt: {wording.tonnes(min(weights))}", wording.sentence(what), detail]
    return cited(book, lines, used, warnings=[limit], data={"weight_t": wording.plain(min(weights))}, choices=choices)


def _double_headed(question: Question, book: Book, route: Route) -> Reply:
    parts = hauls(book, route, question.engines)
    what = f"lok {' + '.join(question.engines)} {title(route)}"
    weights = [part.low for part in parts if part.low is not None]
    if len(weights) < len(parts):
        return _lost(book, f"Boken ger ingen vagnvikt för {what}.")
    share = wording.number(book.manifest.double_heading or 0)
    lines = [
        f"Vagnvikt: {wording.tonnes(min(weights))}",
        f"{wording.sentence(what)} Summan av lokens vikter × {share}.",
    ]
    rows = [row for part in parts for row in part.rows]
    return cited(book, [*lines, _LIMITS["minimum"]], rows, data={"weight_t": wording.plain(min(weights))})


def engine_load(question: Question, book: Book) -> Reply:
    require_understood(question, limiting(question, book))
    rows = [row for row in book.rows(EngineLoad) if question.engine in (None, row.engine)]
    if not question.places and not question.engine:
        raise Missing(
            Part.PLACES,
            "Vilken sträcka och vilket lok? För vad bromsarna medger: ange bromskraft och bromstal.",
        )
    if len(question.places) < 2 and not (question.second_engine or question.is_bound_for):
        rows = [
            row for row in rows if all(place in span(book, row.start, row.end).places[:-1] for place in question.places)
        ]
        if question.engine:
            rows = loads_under(book, rows, question.conditions)
        engine = [f"lok {question.engine}"] if question.engine else []
        what = " ".join([*(f"från {place}" for place in question.places), *engine])
        if not rows:
            return _lost(book, f"Boken ger ingen vagnvikt {what}.")
        return _listed(book, rows, f"Vagnvikt {what}", question.numbers.get(Slot.WEIGHT))
    route = route_of(question, book)
    if question.second_engine:
        return _double_headed(question, book, route)
    if question.engine:
        return _over(question, book, route, rows)
    engines = list(dict.fromkeys(row.engine for leg in legs(book, route, rows, directed=True) for row in leg.rows))
    if not engines:
        return _lost(book, f"Boken ger ingen vagnvikt {title(route)}.")
    raise Missing(Part.ENGINE, f"Vilket lok, {title(route)}?", [f"lok {engine}" for engine in engines])


def axle_load_at(rows: Sequence[AxleLoad], speed: Decimal) -> AxleLoad | None:
    """A speed with no figure takes the next higher that has one."""
    return min((row for row in rows if row.speed_kmh >= speed), key=lambda row: row.speed_kmh, default=None)


def _axle_figure(row: AxleLoad) -> str:
    return f"{wording.tonnes(row.axle_load_t) if row.axle_load_t else 'oläsligt'} vid {wording.kmh(row.speed_kmh)}"


def _axle_load(question: Question, book: Book) -> Reply:
    require_understood(question, limiting(question, book))
    route = route_of(question, book)
    found = legs(book, route, book.rows(AxleLoad), directed=False)
    speed = question.numbers.get(Slot.SPEED)
    full: list[str] = []
    brief: list[str] = []
    used: list[Row] = []
    loads: list[Decimal | None] = []
    for leg in found:
        rows = list(leg.rows) if speed is None else list(filter(None, [axle_load_at(leg.rows, speed)]))
        top = max((row.speed_kmh for row in leg.rows), default=None)
        silent = f"tabellen slutar vid {wording.kmh(top)}" if top else "står inte i boken"
        full.append(f"• {title(leg.route)}: {', '.join(map(_axle_figure, rows)) or silent}")
        # The figure for the highest speed is the lowest, and holds at every speed below.
        figure = _axle_figure(max(rows, key=lambda row: row.speed_kmh)) if rows else silent
        brief.append(f"• {short(book, leg.route.start, leg.route.end)}: {figure}")
        used += rows
        loads.append(rows[0].axle_load_t if rows else None)
    detail = if_room(full, [*brief, "Värdena för lägre hastigheter står nedan."] if speed is None else brief)
    if speed is None:
        status = Status.ANSWER if used else Status.UNKNOWN
        return cited(book, ["Största axeltryck för godsvagnar", detail], used, status=status)
    if None in loads:
        headline = f"Boken ger inget axeltryck {title(route)} vid {wording.kmh(speed)}."
        return cited(book, [headline, detail], used, status=Status.UNKNOWN)
    lowest = min(filter(None, loads))
    lines: Pieces = [
        f"Största axeltryck: {wording.tonnes(lowest)}",
        f"Godsvagnar {title(route)} vid {wording.kmh(speed)}.",
        detail,
    ]
    return cited(book, lines, used, data={"axle_load_t": wording.plain(lowest)})


ENTRIES = (
    Subject(
        name="vagnvikt",
        summary="hur mycket ett lok ska eller får dra",
        words="""tågvikt, vikt, maxvikt, maxlast, belastning, tågbelastning, orkar, orka, tungt, vagnviktstabell,
            hur många ton""",
        hints="dra, drar, dras, släpa, släpar, hänga på, hänga efter, på kroken, i kroken",
        examples=("vagnvikt lok {engine}",),
        tables=(EngineLoad,),
        topic=Topic.LOADS,
        answer=engine_load,
        takes=(Part.PLACES, Part.ENGINE, Part.SECOND_ENGINE, Part.CONDITIONS, Slot.WEIGHT),
        # The rows that a stop changes are always shown, each with its condition.
        harmless=f"last, avgång, stanna, stannar, stannat, {HARMLESS}",
        implied_by=((Part.ENGINE, Slot.WEIGHT, Part.PLACES),),
        covers=("lok", "lutning"),
    ),
    Subject(
        name="axeltryck",
        summary="största axeltryck på en sträcka",
        words="axellast, axelvikt, stax, per axel, på varje axel, på axeln, ton per axel",
        examples=("axeltryck {stretch} 40 km/h",),
        tables=(AxleLoad,),
        answer=_axle_load,
        takes=(Part.PLACES, Slot.SPEED, Part.CONDITIONS),
        loose=lambda _: (Slot.SPEED,),
        covers=("hastighet", "vagnvikt", "axlar"),
        harmless=f"godsvagn, godsvagnar, tung, tunga, lasta, last, {HARMLESS}",
    ),
)
