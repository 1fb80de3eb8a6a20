"""How line speeds, restrictions and station speeds are worded."""

from collections.abc import Iterable, Sequence
from typing import Any

from handlers.facts.routes import short, title
from handlers.language.question import Question
from handlers.replies import wording
from knowledge.books.book import Book
from knowledge.books.lookups.speeds import EngineSpeed
from knowledge.books.models.cells import DASH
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


def engine_lines(speeds: Iterable[EngineSpeed]) -> list[str]:
    return [f"• {title(speed.route)}: {engine_phrase(speed)}" for speed in speeds]


def all_engines(rows: Sequence[LineSpeed]) -> list[str]:
    """Fastest first, then those that are barred or unreadable."""
    if not rows:
        return ["• boken anger ingen linjehastighet"]
    groups: dict[int | str | None, list[str]] = {}
    for row in sorted(rows, key=lambda row: -row.kmh if isinstance(row.kmh, int) else row.kmh is None):
        groups.setdefault(row.kmh, []).append(row.engine or "alla övriga")
    heads = {
        kmh: wording.kmh(kmh) if isinstance(kmh, int) else "får inte gå" if kmh == DASH else "oläsligt"
        for kmh in groups
    }
    remarks = dict.fromkeys(f"{row.engine}: {row.remark}" for row in rows if row.remark)
    return [*(f"• {heads[kmh]}: {', '.join(engines)}" for kmh, engines in groups.items()), *remarks]


def restriction_line(book: Book, row: Restriction, *, rising: bool = True, doubt: str = "") -> str:
    posts = [wording.km_post(km) for km in (row.start_km, row.end_km) if km is not None]
    where = short(book, *row.place_names())
    if posts:
        where = f"km {'–'.join(posts if rising else posts[::-1])}, {where}"
    speed = wording.kmh(row.kmh) if row.kmh else "okänd hastighet"
    return f"• {speed} {where}{wording.bracketed(row.reason, row.condition, doubt)}"


def restriction_data(rows: Iterable[Restriction]) -> dict[str, Any]:
    """Those without a km range, or without a readable speed, cannot be put as the design's `restrictions`."""
    ranged, other = [], []
    for row in rows:
        if row.start_km is not None and row.end_km is not None and row.kmh:
            ranged.append({"from_m": int(row.start_km * 1000), "to_m": int(row.end_km * 1000), "kmh": row.kmh})
        else:
            other.append({"at_m": None if row.start_km is None else int(row.start_km * 1000), "kmh": row.kmh})
    return {"restrictions": ranged, "other_restrictions": other}


def station_values(row: StationSpeed) -> list[int]:
    return [value for value in (row.entry_kmh, row.through_kmh) if isinstance(value, int)]


def station_phrase(row: StationSpeed) -> str:
    entry, through = row.entry_kmh, row.through_kmh
    if not station_values(row):
        return "okänd hastighet"
    if entry == through and isinstance(entry, int):
        return wording.kmh(entry)
    parts = [(entry, "genom infartsväxlarna"), (through, "i övrigt")]
    return ", ".join(f"{wording.kmh(value)} {where}" for value, where in parts if isinstance(value, int))
