"""Paper for the day: a station's trains, a driver's duty, and the planned graph."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from handlers.documents.plan_graph import moves_on, plan_graphs, select
from handlers.facts.runs import about_train, company, run_of, stop_times, telling_stops, working_lines
from handlers.facts.speeds import passed_line
from handlers.replies import wording
from handlers.replies.document import Block, Document, Drawing, Layout, SheetTitle, Table
from knowledge.books.book import Book
from knowledge.books.lookups.conflicts import Conflict, conflicts
from knowledge.books.lookups.day_books import days_in_words, only_trains, timetables
from knowledge.books.lookups.duties import Stint, duties_in_order, duty_named
from knowledge.books.lookups.extra_trains import extra_calls
from knowledge.books.lookups.meets import is_estimated, stops_at
from knowledge.books.lookups.spans import passed, span, touching
from knowledge.books.lookups.timetable import DAY_MINUTES, Stop, clock, day_start, difference, planned_train
from knowledge.books.models.speeds import Restriction
from knowledge.books.models.timetable import Call, EngineTurn, WagonGroup

_Rows = list[list[str | int | float]]
_MOST_KINDS = 8
_MOST_PREVIEWED = 1500
# More calls than this would take minutes to draw.
MOST_DRAWN = 12_000


def conflict_place(conflict: Conflict) -> str:
    return f"{conflict.places[0]}, spår {conflict.track}" if conflict.track else "—".join(conflict.places)


def _by_train(book: Book) -> dict[str, list[Conflict]]:
    found: dict[str, list[Conflict]] = {}
    for conflict in conflicts(book):
        for train in conflict.trains:
            found.setdefault(train, []).append(conflict)
    return found


def _clashes(book: Book, stop: Stop) -> list[str]:
    """The conflicts that the train has at the place, or on the line next to it."""
    train, found = str(stop.call.train), []
    for each in book.derived(_by_train).get(train, ()):
        if stop.call.place in each.places and abs(difference(each.start, stop.arrival)) <= 180:
            other = each.trains[each.trains[0] == train]
            where = f"spår {each.track}" if each.track else conflict_place(each)
            found.append(f"KONFLIKT med {other} på {where}")
    return list(dict.fromkeys(found))


def _times(stop: Stop) -> list[str]:
    """Return arrival and departure, in brackets where the train only stands there before or after its run."""
    if is_estimated(stop):
        return ["", stop_times(stop)]
    arrival, departure = clock(stop.arrival), clock(stop.departure)
    if arrival == departure:
        return ["", departure] if stop.destination else [arrival, ""]
    return [arrival if stop.origin else f"({arrival})", departure if stop.destination else f"({departure})"]


def _slow_ahead(book: Book, stop: Stop) -> list[str]:
    if is_estimated(stop) or not (route := span(book, stop.call.place, stop.destination or stop.call.place)).steps:
        return []
    hits = passed(book, route, touching(book, Restriction, route.places))
    return [f"Nedsättning {passed_line(book, hit)}" for hit in hits]


def _notes(book: Book, stop: Stop, *more: str) -> str:
    met = ", ".join([*(["passerar"] if is_estimated(stop) else []), *company(book, stop)])
    return " ".join(map(wording.sentence, filter(None, (met, stop.call.remark, *more, *_clashes(book, stop)))))


def _clashing(book: Book, stops: Sequence[Stop]) -> list[int]:
    return [index for index, stop in enumerate(stops) if _clashes(book, stop)]


def day_sheet(
    book: Book,
    name: str,
    kind: Literal["plan", "trains", "station", "stations", "train", "duty", "duties"],
    *arguments: str,
) -> Document:
    """Return a PDF that is yet to be laid out, by the function for its kind below."""
    extra = [call.model_dump(mode="json", exclude_defaults=True) for call in extra_calls(book)]
    layout = Layout(kind=kind, book_id=book.id, arguments=list(arguments), extra_calls=extra, view=book.view)
    title = f"{name}, {book.manifest.short_title}"
    return Document(
        name=name, format="pdf", title=title, landscape=kind in ("plan", "trains"), blocks=[], layout=layout
    )


def station_stops(book: Book, place: str) -> list[Stop]:
    """Return the stops in time order, from the day's first."""
    stops = stops_at(book, place)
    first = day_start(stop.arrival for stop in stops)
    return sorted(stops, key=lambda stop: ((stop.arrival - first) % DAY_MINUTES, stop.departure - stop.arrival))


def station_blocks(book: Book, place: str) -> list[Block]:
    stops = station_stops(book, place)
    rows: _Rows = []
    for stop in stops:
        planned = planned_train(book, stop.call.train)
        days = f"Går {days_in_words(book, planned)}" if planned and planned.days else ""
        way = stop.origin or "börjar här", stop.destination or "slutar här"
        rows.append([*_times(stop), str(stop.call.train), stop.call.track, *way, _notes(book, stop, days)])
    columns = ["Ank", "Avg", "Tåg", "Spår", "Från", "Mot", "Anmärkning"]
    return [Table(heading="", columns=columns, rows=rows, bold=_clashing(book, stops))]


def _run_table(book: Book, train: str, heading: str, calls: Sequence[Stop], remark: str = "") -> Table:
    stops = telling_stops(book, calls)
    about = [*about_train(book, train), *working_lines(book, train, (EngineTurn, WagonGroup)), remark]
    about += [] if stops else ["Tåget har ingen tidtabell i boken"]
    return Table(
        heading=heading,
        about=" ".join(map(wording.sentence, dict.fromkeys(filter(None, about)))),
        columns=["Plats", "Spår", "Ank", "Avg", "Anmärkning"],
        rows=[
            [stop.call.place, stop.call.track, *_times(stop), _notes(book, stop, *_slow_ahead(book, stop))]
            for stop in stops
        ],
        bold=_clashing(book, stops),
    )


def leg_line(leg: Stint) -> str:
    times, places = "–".join(filter(None, (leg.start_time, leg.end_time))), "—".join(filter(None, (leg.start, leg.end)))
    return " ".join(filter(None, (times, f"tåg {leg.train}", places)))


def duty_blocks(book: Book, name: str) -> list[Block]:
    legs = duty.legs if (duty := duty_named(book, name)) else ()
    return [_run_table(book, leg.train, leg_line(leg), leg.stops, leg.row.remark) for leg in legs]


def _sheets(book: Book, named: Iterable[tuple[str, list[Block]]]) -> list[Block]:
    title = book.manifest.short_title
    return [block for name, blocks in named for block in (SheetTitle(heading=f"{name}, {title}"), *blocks)]


def all_duty_blocks(book: Book) -> list[Block]:
    return _sheets(book, ((f"Tjänst {duty.name}", duty_blocks(book, duty.name)) for duty in duties_in_order(book)))


def all_station_blocks(book: Book, *places: str) -> list[Block]:
    return _sheets(book, ((f"Stationslista {place}", station_blocks(book, place)) for place in places))


def train_blocks(book: Book, train: str) -> list[Block]:
    return [_run_table(book, train, "", run_of(book, train))]


def _graphs(book: Book, places: tuple[str, ...], days: str = "") -> Iterator[Drawing]:
    shown = select(book, places)
    for route in shown.routes:
        for graph in plan_graphs(book, route, moves_on(route, shown.moves), shown.conflicts):
            yield graph.model_copy(update={"heading": f"{days}: {graph.heading}"}) if days else graph


def chosen_blocks(book: Book, *trains: str) -> list[Block]:
    return plan_blocks(only_trains(book, set(trains)))


def plan_blocks(book: Book, *places: str) -> list[Block]:
    """Each kind of day has a graph of its own, since trains that never meet would cross in a common one."""
    shown = select(book, places)
    found = shown.conflicts
    kinds = {days: only_trains(book, trains) for days, trains in timetables(book, _MOST_KINDS).items()} or {"": book}
    blocks: list[Block] = [graph for days, part in kinds.items() for graph in _graphs(part, places, days)]
    if found:
        rows: _Rows = [[each.times, wording.all_of(each.trains), conflict_place(each)] for each in found]
        blocks.append(Table(heading="Konflikter (rött i grafen)", columns=["Tid", "Tåg", "Var"], rows=rows))
    by_days: dict[str, list[str]] = {}
    for train in shown.trains:
        if (planned := planned_train(book, train)) and planned.days:
            by_days.setdefault(days_in_words(book, planned), []).append(train)
    if by_days:
        rows = [[days, ", ".join(names)] for days, names in by_days.items()]
        blocks.append(Table(heading="Tåg som inte går alla dagar", columns=["Dagar", "Tåg"], rows=rows))
    return blocks


def preview_sheet(book: Book) -> Document | None:
    """Return the graph of a book that is not yet in use, unless it has no trains or is too large to take in."""
    if not 0 < len(book.rows(Call)) <= _MOST_PREVIEWED or not (blocks := plan_blocks(book)):
        return None
    title = f"Så här läses tidtabellen, {book.manifest.short_title}"
    return Document(name=f"Tidtabell {book.id}", format="pdf", title=title, landscape=True, blocks=blocks)
