"""The day's register and orders, as a PDF and as a spreadsheet."""

from collections.abc import Sequence

from handlers.documents.graph import Axis, Move, actual_moves, by_route, graphs, heights, returns
from handlers.facts.routes import title
from handlers.replies import wording
from handlers.replies.document import Document, Drawing, Paragraph, Table
from handlers.shift.delivering import order_text
from knowledge.books.book import Book
from knowledge.books.lookups.spans import span
from knowledge.books.models.timetable import Call
from knowledge.operations.orders import Order
from knowledge.operations.railways import Day
from knowledge.operations.register import Entry

_MOST_SERIES = 200
_REPORTS = ("clear", "out", "in", "trip")
# These concern the sections on both sides of their place.
_AT_A_PLACE = ("hinder", "unblock", "order", "renumber")


def _register(entries: Sequence[Entry], heading: str = "Tågföljdsbok") -> Table:
    by_meet = any(entry.meet_time for entry in entries)
    rows: list[list[str | int | float]] = [
        [
            entry.number,
            f"{wording.local(entry.at):%Y-%m-%d %H:%M:%S %Z}",
            *([entry.meet_time or ""] if by_meet else []),
            entry.post,
            entry.name[:30],
            entry.train,
            entry.text,
        ]
        for entry in entries
    ]
    columns = ["Nr", "Tid", *(["Träffklocka"] if by_meet else []), "Post", "Av", "Tåg", "Anteckning"]
    return Table(heading=heading, columns=columns, rows=rows, bold=[i for i, e in enumerate(entries) if e.deviation])


def _by_section(book: Book, entries: Sequence[Entry]) -> list[Table]:
    """§ 62: a page for each reporting section, with all that concerns any part of it."""
    order = {place: index for index, place in enumerate(book.places)}
    ways = {
        ends: {*span(book, *ends).places}
        for ends in {(e.start, e.end) for e in entries if e.start in order and e.end in order}
    }
    reported = {(e.start, e.end) for e in entries if e.kind in _REPORTS and e.start != e.end} & ways.keys()
    tables = []
    for first, last in sorted(
        {tuple(sorted(ends, key=order.__getitem__)) for ends in reported}, key=lambda ends: order[ends[0]]
    ):
        places = {*span(book, first, last).places}
        shared = {ends: len(way & places) for ends, way in ways.items()}
        own = [e for e in entries if shared.get((e.start, e.end), 0) > (e.start != e.end or e.kind not in _AT_A_PLACE)]
        tables.append(_register(own, f"{first}—{last}").model_copy(update={"own_page": True}))
    return tables


def _orders(issued: Sequence[tuple[Order, list[str]]]) -> Table:
    rows: list[list[str | int | float]] = [
        [order.number, order_text(order), "\n".join(progress)] for order, progress in issued
    ]
    return Table(heading="Order", columns=["Nr", "Lydelse", "Kvittenser"], rows=rows, wide=1)


def _chart_tables(book: Book, moves: list[Move], axis: Axis) -> list[Table]:
    tables = []
    for number, (route, on_route) in enumerate(by_route(book, moves), start=1):
        km = heights(book, route)
        runs: dict[str, list[tuple[float, str]]] = {}
        for move in on_route:
            runs.setdefault(move.train, []).extend([(move.left, move.start), (move.arrived, move.end)])
        runs = dict(list(runs.items())[:_MOST_SERIES])
        rows: list[list[str | int | float]] = [
            [train, place, axis.label(minute), round(minute / 60, 3), km[place]]
            for train, run in runs.items()
            for minute, place in run
        ]
        series = [(train, [(minute / 60, km[place]) for minute, place in run]) for train, run in runs.items()]
        tables.append(
            Table(
                heading=f"Graf {number} {title(route)}",
                columns=["Tåg", "Plats", "Tid", "Timme", "Km"],
                rows=rows,
                series=series,
            )
        )
    return tables


def register_documents(
    book: Book, day: Day, entries: Sequence[Entry], issued: Sequence[tuple[Order, list[str]]]
) -> tuple[Document, ...]:
    tables = [_register(entries), _orders(issued), *_by_section(book, entries)]
    pages: list[Paragraph | Table | Drawing] = list(tables)
    if entries:
        axis = Axis(entries)
        moves = actual_moves(entries, axis)
        legend = " (heldraget: verklig gång; streckat: tidtabell)" if book.rows(Call) else ""
        turned = returns(entries, Axis(entries))
        legend += ". En spets är en färd ut och tillbaka; var den vände är inte känt." if turned else ""
        for route, drawing in graphs(book, moves + turned, axis):
            pages.append(drawing.model_copy(update={"heading": f"{title(route)}{legend}"}))
        tables += _chart_tables(book, moves, axis)
    name = f"Tågföljdsbok {day.date}"
    return (
        Document(name=name, format="pdf", title=f"{name}, {book.manifest.short_title}", landscape=True, blocks=pages),
        Document(name=name, format="xlsx", blocks=list(tables)),
    )
