"""Speed over a stretch, in running order."""

from itertools import groupby
from typing import Any

from handlers.facts import provisions
from handlers.facts.routes import title, turned
from handlers.facts.speeds import (
    all_engines,
    asked_engine,
    engine_lines,
    for_engine,
    restriction_data,
    restriction_line,
    station_phrase,
)
from handlers.language.question import Question
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import legs, passed, touching
from knowledge.books.lookups.speeds import EngineSpeed, engine_speeds, station_speeds
from knowledge.books.models.prose import Topic
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed
from knowledge.core.network import Route


def _for_engine(engine: str, route: Route, speeds: list[EngineSpeed]) -> tuple[list[str], dict[str, Any]]:
    detail = engine_lines(speeds) if len(speeds) > 1 else []
    if barred := [title(speed.route) for speed in speeds if speed.barred]:
        return [f"Lok {engine or 'och tåg'} får inte gå {wording.all_of(barred)}.", *detail], {"speed_kmh": None}
    known = [speed.kmh for speed in speeds if speed.kmh]
    if len(known) < len(speeds):
        return [f"Boken ger ingen säker linjehastighet{for_engine(engine)} {title(route)}.", *detail], {}
    lowest = "lägst " if len(set(known)) > 1 else ""
    lines = [f"Linjehastighet: {lowest}{wording.kmh(min(known))}", f"{f'Lok {engine} ' * bool(engine)}{title(route)}."]
    return [*lines, *(detail or [speed.remark for speed in speeds if speed.remark])], {"speed_kmh": min(known)}


def _for_all(book: Book, route: Route) -> tuple[list[str], list[Row]]:
    lines: list[str] = []
    rows: list[Row] = []
    # An engine with a top speed of its own has rows only for its exceptions.
    listed = [
        row for row in touching(book, LineSpeed, route.places) if not row.engine or not book.engines[row.engine].max_kmh
    ]
    for leg in legs(book, route, listed, directed=False):
        lines += [f"Linjehastighet {title(leg.route)}, per lok:", *all_engines(leg.rows)]
        rows += leg.rows
    return lines, rows


def _station_lines(rows: list[StationSpeed]) -> list[str]:
    def name(row: StationSpeed) -> str:
        twice = row.line and sum(other.place == row.place for other in rows) > 1
        return row.place + wording.bracketed(row.line if twice else "", row.condition)

    return [f"• {', '.join(map(name, group))}: {phrase}" for phrase, group in groupby(rows, key=station_phrase)]


def answer(question: Question, book: Book, route: Route) -> Reply:
    data: dict[str, Any] = {}
    if (engine := asked_engine(question, book)) is not None:
        speeds = engine_speeds(book, route, engine)
        lines, data = _for_engine(engine, route, speeds)
        rows = [row for speed in speeds for row in speed.rows]
    else:
        lines, rows = _for_all(book, route)
    status = Status.UNKNOWN if engine is not None and not data else Status.ANSWER
    hits = passed(book, route, touching(book, Restriction, route.places))
    stations = station_speeds(book, route)
    if data.get("speed_kmh", 0) is not None:
        lines += ["", "Nedsättningar:" if hits else "Inga nedsättningar på linjen."]
        for hit in hits:
            doubt = "" if hit.certain else "kan ligga utanför sträckan"
            lines.append(restriction_line(book, hit.row, rising=book.network.km_rises(hit.step), doubt=doubt))
        if stations:
            lines += ["", "Driftplatser, på huvudtågväg:", *_station_lines(stations)]
        rows += [*(hit.row for hit in hits), *stations]
    rules = provisions.local(book, provisions.on_topic(book, Topic.SPEED), route.places)
    choices = [turned(question), *map(provisions.button, rules[:4]), "regler hastighet"]
    data |= restriction_data(hit.row for hit in hits)
    return cited(book, lines, rows, data=data, choices=choices, status=status)
