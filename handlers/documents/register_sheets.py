"""The day's register and orders, as a PDF and as a spreadsheet."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from handlers.documents.register_graphs import register_graphs
from handlers.replies import wording
from handlers.replies.document import Document, Layout, Table
from handlers.shift.delivering import order_text, progress_lines
from handlers.shift.journal import Current, Journal
from handlers.shift.plan import Plan
from handlers.shift.traffic_day import book_of_day
from knowledge.books.book import Book
from knowledge.operations import orders, railways, register
from knowledge.operations.database import Database
from knowledge.operations.orders import Order
from knowledge.operations.railways import Day

_REPORTS: Final = ("clear", "out", "in", "trip")
# These concern the sections on both sides of their place.
_AT_A_PLACE: Final = ("hinder", "unblock", "alarm", "alarm_more", "alarm_false", "alarm_end", "order", "renumber")
_MOST_NAMED: Final = 5
# The typesetter takes some 200 MB for each thousand.
_ENTRIES_A_VOLUME: Final = 2000

_Ends = tuple[str, str]


def marked(entry: Current, text: str) -> str:
    """Return an entry's text, or a shortened one, with what has happened to the entry since."""
    if entry.cancelled_by:
        text = f"[GÄLLER INTE, se order {entry.cancelled_by}] {text}"
    elif entry.taken_back_by:
        text = f"[ÅTERKALLAD, se nr {entry.taken_back_by}] {text}"
    if entry.kind == "correction" and not entry.stated:
        text += " [ändrar bara texten]"
    if entry.corrections:
        numbers = wording.all_of(str(each.number) for each in entry.corrections[-_MOST_NAMED:])
        text += f" [RÄTTAD{f' till kl. {entry.time}' if entry.retimed_by else ''}, se nr {numbers}]"
    return text


def register_table(entries: Sequence[Current], heading: str = "Tågföljdsbok") -> Table:
    by_meet = any(entry.meet_time for entry in entries)
    rows: list[list[str | int | float]] = [
        [
            entry.number,
            f"{wording.local(entry.at):%Y-%m-%d %H:%M:%S %Z}",
            *([entry.meet_time or ""] if by_meet else []),
            entry.post,
            entry.name[:30],
            _trains(entry),
            marked(entry, entry.text),
        ]
        for entry in entries
    ]
    columns = ["Nr", "Tid", *(["Träffklocka"] if by_meet else []), "Post", "Av", "Tåg", "Anteckning"]
    return Table(heading=heading, columns=columns, rows=rows, bold=[i for i, e in enumerate(entries) if e.deviation])


def _trains(entry: Current) -> str:
    """Three to a line, so that an order to many leaves room for the text."""
    trains = entry.trains or (entry.train,)
    return ",\n".join(", ".join(trains[at : at + 3]) for at in range(0, len(trains), 3))


def _steps(book: Book, ends: _Ends) -> set[frozenset[str]]:
    """A stretch's pairs of neighbours. One that the book no longer has is a single step."""
    route = book.network.route(*ends)
    return set(map(frozenset, pairwise(route.places if route else ends)))


def _sections(book: Book, entries: Sequence[Current]) -> list[_Ends]:
    """Those that trains were reported over, in the book's order. Places that it no longer has come last."""
    order = {place: index for index, place in enumerate(book.places)}

    def rank(place: str) -> tuple[int, str]:
        return order.get(place, len(order)), place

    reported = {(e.start, e.end) for e in entries if e.kind in _REPORTS and e.start != e.end}
    found = {(min(ends, key=rank), max(ends, key=rank)) for ends in reported}
    return sorted(found, key=lambda ends: [*map(rank, ends)])


def _with_sequels(journal: Journal, entries: Sequence[Current], corrections: dict[int, list[int]]) -> list[Current]:
    """Add what corrects or takes back any of the entries, wherever that was filed."""
    numbers = {n for e in entries for n in (e.number, e.taken_back_by or 0, *corrections.get(e.number, ()))}
    return list(filter(None, map(journal.numbered, sorted(numbers))))


def _by_section(book: Book, journal: Journal) -> list[Table]:
    """§ 62: a page for each reporting section, with all that concerns any part of it."""
    entries = journal.entries
    pages: dict[_Ends, list[Current]] = {ends: [] for ends in _sections(book, entries)}
    # The sections that each step, and each single place, is part of.
    holding: dict[frozenset[str], set[_Ends]] = {}
    for ends in pages:
        for step in _steps(book, ends):
            for part in (step, *(frozenset([place]) for place in step)):
                holding.setdefault(part, set()).add(ends)
    touched = {
        ends: {page for part in _steps(book, ends) or [frozenset(ends)] for page in holding.get(part, ())}
        for ends in {(entry.start, entry.end) for entry in entries}
    }
    corrections: dict[int, list[int]] = {}
    for entry in entries:
        if entry.corrects:
            corrections.setdefault(journal.original(entry).number, []).append(entry.number)
        elif entry.start != entry.end or entry.kind in _AT_A_PLACE:
            for page in touched[entry.start, entry.end]:
                pages[page].append(entry)
    return [
        register_table(_with_sequels(journal, own, corrections), "—".join(ends)).model_copy(
            update={
                "own_page": True,
                "about": "" if book.network.route(*ends) else "Sträckan finns inte längre i boken.",
            }
        )
        for ends, own in pages.items()
    ]


def _orders(issued: Sequence[tuple[Order, list[str]]]) -> Table:
    rows: list[list[str | int | float]] = [
        [order.number, order_text(order), "\n".join(progress)] for order, progress in issued
    ]
    return Table(heading="Order", columns=["Nr", "Lydelse", "Kvittenser"], rows=rows, wide=1)


def session_suffix(day: Day) -> str:
    return f", session {day.session}" if day.session else ""


def _name(day: Day) -> str:
    return f"Tågföljdsbok {day.date}{session_suffix(day)}"


class Extract(NamedTuple):
    """A day up to an entry and an order, so that files drawn one after another fit together."""

    railway: str
    day_id: int
    last_entry: int
    last_order: int


def register_layouts(book: Book, day: Day, extract: Extract) -> tuple[Document, ...]:
    """A long day's documents, to be read and laid out when they are drawn."""
    name, count = _name(day), max(-(-extract.last_entry // _ENTRIES_A_VOLUME), 1)
    whole = Layout(kind="register", book_id=book.id, arguments=list(extract))
    volumes = [
        Document(
            name=f"{name} del {number} av {count}" if count > 1 else name,
            format="pdf",
            blocks=[],
            layout=whole.model_copy(update={"volume": (number, count)}),
        )
        for number in range(1, count + 1)
    ]
    return *volumes, Document(name=name, format="xlsx", blocks=[], layout=whole)


async def read_documents(db: Database, book: Book, extract: Extract) -> tuple[Document, ...]:
    day = await railways.day_with_id(db, extract.day_id)
    journal = Journal(entry for entry in await register.entries(db, day.id) if entry.number <= extract.last_entry)
    then = (order for order in await orders.of_day(db, extract.railway, day) if order.number <= extract.last_order)
    issued = [(order, await progress_lines(db, order)) for order in then]
    journal.mark_cancelled(order for order, _ in issued)
    return register_documents(book_of_day(book, day), day, journal, issued)


def register_documents(
    book: Book, day: Day, journal: Journal, issued: Sequence[tuple[Order, list[str]]]
) -> tuple[Document, ...]:
    plan = Plan(book, {day.date}, [order for order, _ in issued if not order.cancelled_by], day.weekday)
    graphs = register_graphs(book, journal, plan)
    tables = [register_table(journal.entries), _orders(issued), *graphs.left_out, *_by_section(book, journal)]
    name = _name(day)
    title = f"{name}, {book.manifest.short_title}"
    return (
        Document(name=name, format="pdf", title=title, landscape=True, blocks=[*tables, *graphs.drawings]),
        Document(name=name, format="xlsx", blocks=[*tables, *graphs.charts]),
    )
