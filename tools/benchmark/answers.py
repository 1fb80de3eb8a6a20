"""In process: a message in, a committed reply out."""

import time
from collections.abc import AsyncIterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from statistics import median, quantiles
from typing import Final

from bot.app import open_conversation
from handlers.conversation import Conversation
from handlers.documents.render import render
from handlers.documents.workbook import book_workbook
from handlers.replies.reply import Speaker, Status
from knowledge.books import importing
from knowledge.books.book import Book
from knowledge.books.models import TABLES
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Condition
from knowledge.operations import own_books

Rows = AsyncIterator[tuple[str, str, str]]

REFERENCE: Final = (
    "bromstal 770 ton 16",
    "vagnvikt bromskraft 109 bromstal 12 har 540 ton",
    "bromstal 212 ton bromskraft 118",
    "bromstal Sf—Nka 60 km/h",
    "hastighet Sf—Nka",
    "hur fort får vi gå från Vansbro till Malung med J-lok?",
    "obevakad Sörsjön",
    "avstånd Khn—Sf",
    "lutning Sf—Nka",
    "vägkorsningar Vo—Mlg",
)
_CARDS: Final = ("Sörsjön", "Vansbro", "Finspång", "tåg 1651", "sök backning", "sök växlar låsta", "§ 77")
# More than any cache of readings holds, so each is read anew.
_PROSE: Final = (
    "hjälptåg hastighet",
    "Vem städar dassen på de obevakade stationerna?",
    "röd blink försignal Sf",
    "Hur många bromsskor ska ett godståg ha med sig till Särna?",
    "snorojning vem beviljar",
    "Vi har fastnat i backen och vill backa för att ta ny fart, vad måste vi tänka på?",
    "huvudnyckel borttappad",
    "Vem ska låsa växlarna när vi har växlat färdigt på en obevakad lastplats?",
    "otydlig signal mörkläggning",
    "Får en vagn med sprängämnen gå närmast loket i ett godståg?",
    "följtåg avstånd Mark Örebro S",
    "Vad kostar en kopp kaffe i restaurangvagnen?",
)
_CHECK: Final = "tågkontroll Khn—Mra lok E 420 ton bromskraft 90 bromsgrupp II"
_AWKWARD: Final = (
    "hastighet " + "Storfrs " * 78,
    "1 " * 80,
    "hastighet Örebro—Ödeshög",
    "å" * 1000,
    "sök " + "tåg " * 240,
)
_TRAFFIC: Final = ("b klart 1652", "a 1652 ut", "b 1652 in", "a läget")
_ALONE: Final = (
    *(
        "b 1652 undan",
        "b jag är förare 7",
        "a jag är tkl för hela banan",
        "a S10 alla tåg Sf—Nka sth 20 tills vidare",
        "a ja",
    ),
    *("b kvittera 1", "a S4 7 Sf—Nka idag Sf 10:00, Nka 10:20, Sf 10:40", "a ja", "b kvittera 2"),
)
_SHUTTLE: Final = ("a klart 7 Sf—Nka", "b 7 ut", "b 7 in spår 2", "a klart 7 till Sf", "b 7 ut", "b 7 in")
_NARROW_GAUGE: Final = ("hastighet Finspång—Kimstad", "obevakad Sköllersta", "bromstal Finspång—Kimstad 40 km/h")
_SAMPLES: Final = Path(__file__).parents[3] / "shared/samples/xpln"


async def _times(talk: Conversation, lines: Sequence[str], rounds: int, book_id: str | None = None) -> list[float]:
    """In milliseconds, after one round that is not counted."""
    times = []
    for line in [*lines] * (rounds + 1):
        user, _, text = line.partition(" ") if line[:2] in ("a ", "b ") else ("x", "", line)
        began = time.perf_counter()
        reply = await talk.handle(Speaker(user, user, user, is_admin=True), text, book_id=book_id)
        times.append(1000 * (time.perf_counter() - began))
        if reply.status is Status.REFUSED and lines is not _AWKWARD:
            raise RuntimeError(f"{line}: {reply.text}")
    return times[len(lines) :]


def _p95(times: Sequence[float]) -> float:
    return quantiles(times, n=20)[-1]


async def _import(talk: Conversation, book_id: str, content: bytes) -> float:
    began = time.perf_counter()
    found = importing.imported(book_id, importing.source_from_data(book_id, content, book_id), {})
    async with talk.db.transaction():
        await own_books.add_version(talk.db, book_id, found.files, datetime.now(UTC))
        await talk.load_own_books()
    return time.perf_counter() - began


async def answer_times(folder: Path) -> Rows:
    async with open_conversation(folder) as talk:
        yield "reference answer, p95", f"{_p95(await _times(talk, REFERENCE, 100)):.1f} ms", "< 5 ms"
        yield "search and cards, p95", f"{_p95(await _times(talk, _CARDS, 50)):.1f} ms", "< 20 ms"
        yield "rule in the asker's words, p95", f"{_p95(await _times(talk, _PROSE, 30)):.1f} ms", "< 15 ms"
        yield "train check Khn—Mra, p95", f"{_p95(await _times(talk, [_CHECK], 100)):.1f} ms", "< 20 ms"
        yield "awkward input, slowest", f"{max(await _times(talk, _AWKWARD, 5)):.0f} ms", ""
        began = time.perf_counter()
        for document in (await talk.handle(Speaker("x", "x", "x", is_admin=True), "linjekort Khn—Mra lok E")).documents:
            render(document)
        yield "route card Khn—Mra, PNG and PDF, first time", f"{time.perf_counter() - began:.2f} s", "< 1 s"
        if samples := [await _import(talk, path.stem, path.read_bytes()) for path in _SAMPLES.glob("*.ods")]:
            yield f"XPLN import, slowest of {len(samples)}", f"{max(samples):.2f} s", "< 2 s"


def _copy(row: Row, number: int) -> Row:
    """The row for the same railway under other names."""

    def renamed(name: str) -> str:
        return name and f"{name} {'QWXZ'[number % 4]}{'aeiouy'[number // 4]}"

    named = ["place", "start", "end", "line", "title", "replaces", "number"]
    if hasattr(row, "signature"):
        named.append("name")
    changes: dict[str, object] = {name: renamed(value) for name in named if (value := getattr(row, name, ""))}
    changes |= {"places": tuple(map(renamed, getattr(row, "places", ()))), "signature": "", "aliases": ()}
    return row.model_copy(update={name: value for name, value in changes.items() if hasattr(row, name)})


def _cells(book: Book) -> int:
    return sum(len(book.rows(model)) * len(model.columns()) for model in TABLES.values())


def _tenfold(book: Book) -> Book:
    """Ten times the cells. The brake tables name no place and stay as they are, so the rest is copied more."""
    tables = {model: list(book.rows(model)) for model in TABLES.values()}
    for model, rows in tables.items():
        if {"place", "start", "places", "signature"} & set(model.model_fields):
            # A condition that holds everywhere has nothing to rename.
            local = [row for row in rows if not isinstance(row, Condition) or row.places]
            rows += [_copy(row, number) for number in range(11) for row in local]
    return Book(book.id, book.manifest, tables.__getitem__)


async def _fill_a_season(talk: Conversation) -> None:
    numbers = "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {})"
    async with talk.db.transaction():
        for count, insert in (
            (10_000, "INSERT INTO people (user_id, name, roles) SELECT i, i, '[]' FROM n"),
            (10_000, "INSERT INTO users SELECT i, 'sj7-1940' FROM n"),
            (10_000, "INSERT INTO threads SELECT i, i, '{}' FROM n"),
            (
                100_000,
                "INSERT INTO register SELECT NULL, day_id, 1000000 + i, at, meet_time, person_id, post, kind, i % 50, "
                "start, end, text, 0, NULL, NULL, NULL, NULL "
                "FROM n, (SELECT * FROM register WHERE kind = 'in' LIMIT 1)",
            ),
        ):
            await talk.db.run(f"{numbers.format(count)} {insert}")


async def at_scale(folder: Path) -> Rows:
    async with open_conversation(folder) as talk:
        await _times(talk, ("a jag är tkl Sf", "b jag är tkl Nka"), 0)
        kinds = {"reference answers": REFERENCE, "train reports": _TRAFFIC}
        usual = {name: median(await _times(talk, lines, 50)) for name, lines in kinds.items()}
        await _fill_a_season(talk)
        for name, lines in kinds.items():
            ratio = median(await _times(talk, lines, 50)) / usual[name]
            yield f"{name} with 10,000 users and 100,000 entries", f"{ratio:.2f}×", "≤ 2×"
        yield "train report with 100,000 entries, p95", f"{_p95(await _times(talk, _TRAFFIC, 100)):.1f} ms", "< 10 ms"
        await _times(talk, _ALONE, 0)
        yield "the same for one dispatcher, with orders", f"{_p95(await _times(talk, _SHUTTLE, 50)):.1f} ms", "< 10 ms"
        largest = max(talk.shelf.books.values(), key=_cells)
        books = {"once": largest, "tenfold": _tenfold(largest)}
        files = {name: render(book_workbook(book)) for name, book in books.items()}
        took = [[await _import(talk, name, file) for name, file in files.items()] for _ in range(5)]
        small, large = (median(each) for each in zip(*took, strict=True))
        size = _cells(books["tenfold"]) / _cells(largest)
        yield f"import of a book with {size:.1f}× the cells", f"{large / small:.1f}× ({large:.1f} s)", "about 10×"
        once, tenfold = [median(await _times(talk, _NARROW_GAUGE, 100, name)) for name in books]
        yield "answers from the larger book", f"{tenfold / once:.2f}×", "≤ 2×"
