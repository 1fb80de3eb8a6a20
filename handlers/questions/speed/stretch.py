"""Speed over a stretch, in running order."""

from collections import Counter
from itertools import groupby

from handlers.facts import lower_speeds, provisions
from handlers.facts.limits import condition_lines, profile_of, sources_of
from handlers.facts.line_speeds import by_stretch, for_all_engines
from handlers.facts.routes import title, turned
from handlers.facts.speeds import (
    asked_engine,
    engine_phrase,
    passed_line,
    restriction_data,
    station_phrase,
)
from handlers.language.question import Question
from handlers.language.slots import Slot
from handlers.questions.loads import axle_load_at
from handlers.questions.speed.headline import over_stretch, under_orders
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import Foldable, Form, stepwise
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.limits import decide
from knowledge.books.lookups.positions import positions
from knowledge.books.lookups.spans import Passed, legs, passed, touching
from knowledge.books.lookups.speeds import engine_speeds, highest_line_speed, station_speeds
from knowledge.books.models.loads import AxleLoad
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed
from knowledge.core.network import Route

# The line speed given for each part of the route; None where there is none.
_Given = list[tuple[Route, int | None]]


def _for_engine(book: Book, engine: str, route: Route) -> tuple[list[str | Foldable], list[Row], _Given]:
    speeds = engine_speeds(book, route, engine)
    what = f"Lok {engine} {title(route)}" if engine else title(route)
    if len(speeds) > 1:
        lines: list[str | Foldable] = [f"{what}:", by_stretch(book, speeds)]
    else:
        lines = [f"{what}: {engine_phrase(speeds[0])}."]
    return lines, [row for speed in speeds for row in speed.rows], [(speed.route, speed.kmh) for speed in speeds]


def _for_all(book: Book, route: Route) -> tuple[list[str | Foldable], list[Row], _Given]:
    # An engine with a top speed of its own has rows only for its exceptions.
    listed = [
        row for row in touching(book, LineSpeed, route.places) if not row.engine or not book.engines[row.engine].max_kmh
    ]
    found = legs(book, route, listed, directed=False)
    table = for_all_engines(title(route), [(title(leg.route), leg.rows) for leg in found])
    given = [(leg.route, highest_line_speed(book, leg.route)) for leg in found]
    return [table], [row for leg in found for row in leg.rows], given


def _station_lines(rows: list[StationSpeed], every: list[StationSpeed]) -> list[str]:
    counts = Counter(row.place for row in every)

    def name(row: StationSpeed) -> str:
        twice = row.line and counts[row.place] > 1
        return row.place + wording.bracketed(row.line if twice else "", row.condition)

    return [f"• {', '.join(map(name, group))}: {phrase}" for phrase, group in groupby(rows, key=station_phrase)]


def _lowering(parts: lower_speeds.Parts, given: _Given, hits: list[Passed[Restriction]]) -> list[Passed[Restriction]]:
    if len({kmh for _, kmh in given}) == 1:
        return [hit for hit in hits if lower_speeds.lowers(hit.row, given[0][1])]
    around = (lower_speeds.fastest(given[index][1] for index in parts.holding(hit)) for hit in hits)
    return [hit for hit, kmh in zip(hits, around, strict=True) if lower_speeds.lowers(hit.row, kmh)]


def _split(heading: str, shown: list[str], folded: list[str]) -> Form:
    below = f"Övriga {heading.lower()}:" if shown else f"{heading}:"
    return Form(["", f"{heading}:", *shown] if shown else [], ["", below, *folded] if folded else [])


def _local_limits(
    book: Book, route: Route, given: _Given, hits: list[Passed[Restriction]], stations: list[StationSpeed]
) -> tuple[Foldable, list[lower_speeds.Slow]]:
    """Those below the line speed show, as fully as there is room for. The others fold."""
    parts = lower_speeds.Parts([part for part, _ in given], positions(book, route))
    lower_hits = _lowering(parts, given, hits)
    lower = set(lower_hits)
    slow_at = {
        row: lower_speeds.of_station(book, row, lower_speeds.fastest(given[index][1] for index in parts.at(row.place)))
        for row in stations
    }
    at_stations = [slow for each in slow_at.values() for slow in each]
    lines = [(hit in lower, f"• {passed_line(book, hit)}") for hit in hits]
    on_line = _split("Nedsättningar", [x for low, x in lines if low], [x for low, x in lines if not low])
    heading = "Driftplatser, på huvudtågväg"
    at_places = _split(
        heading,
        _station_lines([row for row in stations if slow_at[row]], stations),
        _station_lines([row for row in stations if not slow_at[row]], stations),
    )
    all_hits = _split("Nedsättningar", [], [line for _, line in lines]).folded
    all_stations = _split(heading, [], _station_lines(stations, stations)).folded
    slow = [*(lower_speeds.of_restriction(book, hit) for hit in lower_hits), *at_stations]
    forms = [
        Form([*on_line.shown, *at_places.shown], [*on_line.folded, *at_places.folded]),
        Form([*on_line.shown, *lower_speeds.grouped("Driftplatser", at_stations)], [*on_line.folded, *all_stations]),
        *(Form(shown, [*all_hits, *all_stations]) for shown in lower_speeds.ever_briefer("Lägre hastighet", slow)),
    ]
    if hits and not lower_hits:
        forms = [Form(["Ingen nedsättning under linjehastigheten.", *form.shown], form.folded) for form in forms]
    return stepwise(forms), slow


def _axle_load_allowed(question: Question, book: Book, route: Route) -> list[str]:
    """Return the other side of a no: the axle load that the proposed speed allows."""
    speed, load = question.numbers.get(Slot.SPEED), question.numbers.get(Slot.AXLE_LOAD)
    if speed is None or load is None:
        return []
    rows = [axle_load_at(leg.rows, speed) for leg in legs(book, route, book.rows(AxleLoad), directed=False)]
    loads = [row.axle_load_t for row in rows if row and row.axle_load_t]
    if not loads or len(loads) < len(rows) or min(loads) >= load:
        return []
    return [f"Vid {wording.kmh(speed)} får axeltrycket vara högst {wording.tonnes(min(loads))}."]


def answer(question: Question, book: Book, rulebook: Book | None, route: Route) -> Reply:
    engine = asked_engine(question, book)
    lines, rows, given = _for_all(book, route) if engine is None else _for_engine(book, engine, route)
    if question.second_engine not in (None, engine):
        lines = [*lines, *_for_engine(book, question.second_engine or "", route)[0]]
    profile = profile_of(question, book, rulebook, route.places)
    # With nothing said of the train, the table of engines is the answer.
    is_open = engine is None and not profile.everywhere and not question.numbers
    decided = decide(book, [] if is_open else [route], profile)
    hits = passed(book, route, touching(book, Restriction, route.places))
    stations = station_speeds(book, route, question.conditions)
    local, slow = _local_limits(book, route, given, hits, stations)
    headline, status, data = over_stretch(question, decided.by_book, title(route), slow) or (None, Status.ANSWER, {})
    told = [*_axle_load_allowed(question, book, route), *condition_lines(book, rulebook, profile)]
    lines, data = under_orders(question, decided, [headline, *told, *lines] if headline else [*lines, *told], data)
    rows += decided.rows if profile.everywhere or question.second_engine or question.numbers else []
    if not decided.stopped:
        lines += [] if hits else ["Inga nedsättningar på linjen."]
        rows += [*(hit.row for hit in hits), *stations]
    rules = provisions.local(book, provisions.on_topic(book, Topic.SPEED), route.places)
    choices = [turned(question), *map(provisions.button, rules[:4]), "regler hastighet"]
    data |= restriction_data(hit.row for hit in hits)
    warnings = [] if decided.stopped else [local]
    sources = sources_of(book, rulebook, rows)
    return cited(book, lines, rows, sources=sources, warnings=warnings, data=data, choices=choices, status=status)
