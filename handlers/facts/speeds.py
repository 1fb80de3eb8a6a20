"""How line speeds, restrictions and station speeds are worded."""

from collections.abc import Iterable
from typing import Any

from handlers.facts.routes import short
from handlers.language.question import Question
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.lookups.spans import Passed
from knowledge.books.lookups.speeds import EngineSpeed, is_partly_lost, station_values
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed


def asked_engine(question: Question, book: Book) -> str | None:
    """Empty in a book that has one line speed for every engine, and so names none."""
    return question.engine or ("" if book.rows(LineSpeed) and not book.engines else None)


def for_engine(engine: str | None) -> str:
    return f" för lok {engine}" if engine else ""


def engine_phrase(speed: EngineSpeed) -> str:
    if speed.barred:
        return "får inte gå"
    return wording.kmh(speed.kmh) + wording.bracketed(speed.remark) if speed.kmh else "boken ger inget värde"


def km_range(row: Restriction, *, rising: bool) -> str:
    posts = [wording.km_post(km) for km in (row.start_km, row.end_km) if km is not None]
    return f"km {'–'.join(posts if rising else posts[::-1])}" if posts else ""


def restriction_line(book: Book, row: Restriction, *, rising: bool = True, doubt: str = "") -> str:
    where = ", ".join(filter(None, (km_range(row, rising=rising), short(book, *row.place_names()))))
    speed = wording.kmh(row.kmh) if row.kmh else "okänd hastighet"
    extent = "okänt hur långt den gäller" if row.open_ended else ""
    return f"{speed} {where}{wording.bracketed(row.reason, row.condition, extent, doubt)}"


def passed_line(book: Book, hit: Passed[Restriction]) -> str:
    doubt = "" if hit.certain else "kan ligga utanför sträckan"
    return restriction_line(book, hit.row, rising=book.network.km_rises(hit.step), doubt=doubt)


def restriction_data(rows: Iterable[Restriction]) -> dict[str, Any]:
    """Those without a km range, or without a readable speed, cannot be put as the design's `restrictions`."""
    ranged, other = [], []
    for row in rows:
        if row.start_km is not None and row.end_km is not None and row.kmh:
            ranged.append({"from_m": int(row.start_km * 1000), "to_m": int(row.end_km * 1000), "kmh": row.kmh})
        else:
            other.append({"at_m": None if row.start_km is None else int(row.start_km * 1000), "kmh": row.kmh})
    return {"restrictions": ranged, "other_restrictions": other}


def station_phrase(row: StationSpeed) -> str:
    entry, through = row.entry_kmh, row.through_kmh
    if not station_values(row):
        return "okänd hastighet"
    if entry == through and isinstance(entry, int):
        return wording.kmh(entry)
    parts = [(entry, "genom infartsväxlarna"), (through, "i övrigt")]
    known = [f"{wording.kmh(value)} {where}" for value, where in parts if isinstance(value, int)]
    lost = [f"okänd {where}" for value, where in parts if value is None and is_partly_lost(row)]
    return ", ".join(known + lost)
