"""Speed at one place or km post: the lowest of the limits that apply there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Final

from handlers.facts import provisions
from handlers.facts.limits import condition_lines, profile_of, sources_of
from handlers.facts.line_speeds import by_stretch, for_all_engines
from handlers.facts.lower_speeds import lowers
from handlers.facts.routes import route_between, title
from handlers.facts.speeds import (
    asked_engine,
    engine_phrase,
    for_engine,
    restriction_data,
    restriction_line,
    station_phrase,
)
from handlers.language.features import best_named, by_proper_name
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.questions.speed.headline import at_spot, under_orders
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import Pieces
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.conditions import UNATTENDED
from knowledge.books.lookups.limits import Cause, Profile, decide
from knowledge.books.lookups.spans import KM_MARGIN, legs, passed, span, touching
from knowledge.books.lookups.speeds import engine_speeds, is_partly_lost, speeds_at, station_values
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Condition, LineSpeed, Restriction, StationSpeed
from knowledge.books.models.stations import Unattended
from knowledge.core.network import Route, Step

_MOST_FEATURES: Final = 5


@dataclass(frozen=True)
class _Spot:
    name: str
    steps: Sequence[Step]
    stations: Sequence[StationSpeed]
    restrictions: Sequence[Restriction]
    nearby: Sequence[Restriction]
    data: dict[str, Any]
    # False for a km post, which may or may not lie within the place next to it.
    is_place: bool


def _line_part(book: Book, engine: str | None, spot: _Spot) -> tuple[Pieces, list[Row]]:
    routes = [Route(step.start, (step,)) for step in spot.steps]
    if engine is None:
        listed = [
            row
            for row in touching(book, LineSpeed, (step.start for step in spot.steps))
            if not row.engine or not book.engines[row.engine].max_kmh
        ]
        if not routes or (spot.is_place and (spot.stations or spot.restrictions)):
            return ["Lokets linjehastighet gäller om den är lägre."], []
        found = {leg.rows: None for route in routes for leg in legs(book, route, listed, directed=False)}
        tables = [(f"{rows[0].start}—{rows[0].end}" if rows else "", rows) for rows in found]
        where = tables[0][0] if len(tables) == 1 else "på linjerna härifrån"
        return [for_all_engines(where, tables)], [row for rows in found for row in rows]
    speeds = [speed for route in routes for speed in engine_speeds(book, route, engine)]
    lines: Pieces
    if len({engine_phrase(speed) for speed in speeds}) == 1:
        lines = [f"Linjehastighet{for_engine(engine)}: {engine_phrase(speeds[0])}."]
    else:
        lines = [f"Linjehastighet{for_engine(engine)}:", by_stretch(book, speeds)] if speeds else []
    return lines, [row for speed in speeds for row in speed.rows]


def _reply(question: Question, book: Book, rulebook: Book | None, spot: _Spot) -> Reply:
    engine = asked_engine(question, book)
    line_lines, line_rows = _line_part(book, engine, spot)
    places = question.places if spot.is_place else [step.start for step in spot.steps]
    profile = profile_of(question, book, rulebook, places)
    if any(isinstance(row, Condition) and row.places for limit in profile.everywhere for row in limit.rows):
        # A track with a speed of its own is not the main route.
        spot = replace(spot, stations=(), restrictions=(), nearby=())
    # With no engine, the line's highest speed is no answer.
    ways = [] if engine is None else [Route(step.start, (step,)) for step in spot.steps]
    decided = decide(book, ways, profile, [*spot.stations, *spot.restrictions])
    local = [*(row.kmh for row in spot.nearby), *(kmh for row in spot.stations for kmh in station_values(row))]
    headline, status, data = at_spot(question, decided.by_book, spot.name, local)
    data |= spot.data | restriction_data(spot.restrictions)
    line_kmh = [limit.kmh for limit in decided.limits if limit.cause is Cause.ENGINE]
    if line_kmh and all(line_kmh):
        data["line_kmh"] = min(filter(None, line_kmh))
    lines = [headline, *condition_lines(book, rulebook, profile)]
    for station in spot.stations:
        where = "Huvudtågväg" if spot.is_place else f"Kan ligga inom {station.place}, där huvudtågvägen har"
        lines.append(f"• {where}{wording.bracketed(station.line, station.condition)}: {station_phrase(station)}")
    given = data.get("speed_kmh")
    warnings: list[str] = []
    details: list[str] = []
    for row in spot.restrictions:
        # The one that sets the speed is the working.
        (lines if row.kmh == given or lowers(row, given) else details).append(f"• {restriction_line(book, row)}")
    for row in spot.nearby:
        line = f"• {restriction_line(book, row, doubt='läget är okänt' if row.start_km is None else 'intill')}"
        (warnings if lowers(row, given) else details).append(line)
    rules = provisions.at_places(provisions.on_topic(book, Topic.SPEED), question.places)
    told, data = under_orders(question, decided, lines, data)
    rows = [*spot.stations, *spot.restrictions, *spot.nearby, *line_rows, *decided.rows]
    return cited(
        book,
        told,
        rows,
        sources=sources_of(book, rulebook, rows),
        warnings=[*warnings, *line_lines],
        details=["Nedsättningar som inte sänker hastigheten:", *details] if details else [],
        data=data,
        status=status,
        choices=map(provisions.button, rules[:4]),
    )


def _distance(row: Restriction, km: Decimal | None) -> Decimal | None:
    if row.open_ended:
        return Decimal(0)
    if row.start_km is None or row.last_km is None or km is None:
        return None
    return max(row.start_km - km, km - row.last_km, Decimal(0))


def _around(book: Book, steps: Sequence[Step], km_on: dict[str, Decimal | None]) -> dict[Restriction, Decimal | None]:
    """The restrictions along the steps, each with its distance from the spot."""
    found: dict[Restriction, Decimal | None] = {}
    for step in steps:
        for hit in passed(book, Route(step.start, (step,)), touching(book, Restriction, (step.start, step.end))):
            distance = _distance(hit.row, km_on[step.line])
            before = found.get(hit.row)
            found[hit.row] = distance if before is None or (distance is not None and distance < before) else before
    return found


def at_place(question: Question, book: Book, rulebook: Book | None) -> Reply:
    [place] = question.places
    steps = book.network.steps_from(place)
    around = _around(book, steps, {step.line: book.network.km(step.line, place) for step in steps})
    within = [row for row, off in around.items() if (row.start == place and not row.end) or (row.end and off == 0)]
    nearby = [row for row, off in around.items() if row not in within and off is not None and off < KM_MARGIN]
    state = next((row.unattended for row in touching(book, Unattended, [place])), None)
    if state == "always" and any(map(is_partly_lost, touching(book, StationSpeed, [place]))):
        question = question.but(conditions=(*question.conditions, UNATTENDED))
    stations = speeds_at(book, place, question.conditions)
    if not steps and not stations:
        lines = [f"Boken anger ingen hastighet för {place}."]
        return cited(book, lines, [book.places[place]], status=Status.UNKNOWN)
    data = {"place": place, "unattended": state} if state else {"place": place}
    return _reply(question, book, rulebook, _Spot(place, steps, stations, within, nearby, data, is_place=True))


def anywhere(question: Question, book: Book, rulebook: Book | None) -> Reply | None:
    """A condition's or a brake group's own limit, which needs no place."""
    limits = profile_of(question, book, rulebook, question.places).everywhere
    if not any(limit.kmh is not None for limit in limits):
        return None
    return _reply(question, book, rulebook, _Spot("", (), (), (), (), {}, is_place=True))


def at_feature(question: Question, book: Book, rulebook: Book | None) -> Reply | None:
    """At a bridge or the like. None where the whole stretch is the answer."""
    if len(question.places) > 1:
        route = route_between(question.places, book)
        near = [hit.row for hit in passed(book, route, touching(book, Restriction, route.places))]
    else:
        near = touching(book, Restriction, question.places) if question.places else list(book.rows(Restriction))
    # A crossing may bear the name of a place that lies elsewhere.
    namesakes = [row for row in book.rows(Restriction) if question.places[:1] == tuple(row.reason.split()[-1:])]
    rows = best_named(question.feature, book, namesakes if len(question.places) == 1 else ()) or best_named(
        question.feature, book, near
    )
    if len(question.places) < 2 and (named := by_proper_name(question.feature, book)) and not set(named) & set(rows):
        # The place is only where the train is bound.
        rows = named
    # "kurvor" asks for the list, and "kurvorna" for the speed in them.
    if len(question.places) > 1 and (not rows or question.feature.lower().endswith(("or", "ar"))):
        return None
    if not rows:
        none = f"Boken har ingen nedsättning för {wording.quoted(question.feature)} vid {question.places[0]}."
        lines, _ = under_orders(question, decide(book, [], Profile(orders=question.orders)), [none], {})
        return cited(book, lines, [], choices=[question.but(feature="").spelled()], status=Status.UNKNOWN)
    if len(rows) > _MOST_FEATURES and not question.places:
        return None
    steps = [
        step
        for row in rows
        for step in (span(book, row.start, row.end).steps if row.end else book.network.steps_from(row.start))
    ]
    name = rows[0].reason if len({row.reason for row in rows}) == 1 else question.feature
    return _reply(question, book, rulebook, _Spot(name, steps, (), rows, (), {}, is_place=True))


def _steps_at(question: Question, book: Book, km: Decimal) -> dict[str, list[Step]]:
    """By line, the steps that hold the km post. The places named narrow the search."""
    network = book.network
    if len(question.places) > 1:
        steps = list(route_between(question.places, book).steps)
    else:
        lines = network.lines_at(question.places[0]) if question.places else list(network.lines)
        stops = [stop for line in lines for stop in network.lines[line]]
        steps = [
            step
            for stop in stops
            for step in network.steps_from(stop.place)
            if step.as_listed and step.line == stop.line
        ]
    found: dict[str, list[Step]] = {}
    for margin in (0, KM_MARGIN):
        for step in steps:
            if (bounds := network.km_bounds(step)) and bounds[0] - margin <= km <= bounds[1] + margin:
                found.setdefault(step.line, []).append(step)
        if found:
            break
    return found


def at_km(question: Question, book: Book, rulebook: Book | None) -> Reply:
    km = question.numbers[Slot.KM]
    name = f"km {wording.km_post(km)}"
    by_line = _steps_at(question, book, km)
    if not by_line:
        where = f"vid {'—'.join(question.places)}" if question.places else f"på linjerna i {book.manifest.short_title}"
        raise Refused(f"Jag hittar inte {name} {where}. Se över kilometertalet, eller fråga om en sträcka.")
    if len(by_line) > 1:
        meanings = {
            line: question.but(places=(steps[0].start, steps[-1].end)).spelled() for line, steps in by_line.items()
        }
        raise Choose(f"{wording.sentence(name)[:-1]} finns på flera linjer. Vilken menar du?", meanings)
    [(line, steps)] = by_line.items()
    close = [stop.place for stop in book.network.lines[line] if stop.km is not None and abs(stop.km - km) < KM_MARGIN]
    reach = [
        *steps,
        *(step for place in close for step in book.network.steps_from(place) if step.line == line),
    ]
    around = _around(book, reach, {line: km})
    within = [row for row, off in around.items() if off == 0]
    nearby = [row for row, off in around.items() if off is None or 0 < off < KM_MARGIN]
    stations = [row for place in close for row in speeds_at(book, place, question.conditions) if row.line in ("", line)]
    section = title(Route(steps[0].start, tuple(steps)))
    return _reply(
        question, book, rulebook, _Spot(f"{name} ({section})", steps, stations, within, nearby, {}, is_place=False)
    )
