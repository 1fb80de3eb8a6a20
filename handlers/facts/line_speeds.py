"""Line speeds in words, for one engine or for them all."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from handlers.facts.routes import short, title
from handlers.facts.speeds import engine_phrase
from handlers.replies import wording
from handlers.replies.fitting import Foldable, Form, if_room, stepwise
from knowledge.books.book import Book
from knowledge.books.lookups.speeds import EngineSpeed
from knowledge.books.models.cells import DASH
from knowledge.books.models.speeds import LineSpeed

# A stretch's name, which may be empty, and its rows.
Table = tuple[str, Sequence[LineSpeed]]


def by_stretch(book: Book, speeds: Sequence[EngineSpeed]) -> Foldable:
    """One engine's speeds. Short of room, stretches with the same speed share a line, lowest first."""
    groups: dict[str, list[str]] = {}
    for speed in sorted(speeds, key=lambda speed: (not speed.barred, speed.kmh or 0)):
        groups.setdefault(engine_phrase(speed), []).append(short(book, speed.route.start, speed.route.end))
    return if_room(
        [f"• {title(speed.route)}: {engine_phrase(speed)}" for speed in speeds],
        [f"• {phrase}: {', '.join(stretches)}" for phrase, stretches in groups.items()],
    )


def _name(row: LineSpeed) -> str:
    return row.engine or "alla övriga"


def _run_together(names: Iterable[str]) -> str:
    """As "VB 409/411" for "VB 409, VB 411"."""
    split = sorted(name.rpartition(" ") for name in set(names))
    series = [(first, [last for _, _, last in group]) for first, group in groupby(split, key=lambda parts: parts[0])]
    return ", ".join(f"{first} {'/'.join(lasts)}" if first else ", ".join(lasts) for first, lasts in series)


def _heading(where: str) -> str:
    return f"Linjehastighet{where and ' '}{where}, per lok:"


def _table(where: str, rows: Sequence[LineSpeed]) -> list[str]:
    """Fastest first, then those that are barred or unreadable."""
    if not rows:
        return [_heading(where), "• boken anger ingen linjehastighet"]
    groups: dict[int | str | None, list[str]] = {}
    for row in sorted(rows, key=lambda row: -row.kmh if isinstance(row.kmh, int) else row.kmh is None):
        groups.setdefault(row.kmh, []).append(_name(row))
    heads = {
        kmh: wording.kmh(kmh) if isinstance(kmh, int) else "får inte gå" if kmh == DASH else "oläsligt"
        for kmh in groups
    }
    remarks = dict.fromkeys(f"{row.engine}: {row.remark}" for row in rows if row.remark)
    return [_heading(where), *(f"• {heads[kmh]}: {', '.join(engines)}" for kmh, engines in groups.items()), *remarks]


def _range(rows: Sequence[LineSpeed]) -> str:
    speeds = sorted({row.kmh for row in rows if isinstance(row.kmh, int)})
    if not speeds:
        return "boken ger inget värde"
    return wording.kmh(speeds[0]) if len(speeds) == 1 else f"{speeds[0]}–{wording.kmh(speeds[-1])}"


def for_all_engines(where: str, tables: Sequence[Table]) -> Foldable:
    """Short of room, the range of speeds. The engines that are barred are always named."""
    full = [line for table in tables for line in _table(*table)]
    rows = [row for _, each in tables for row in each]
    if not rows:
        return stepwise([Form(full)])
    barred = _run_together(_name(row) for row in rows if row.kmh == DASH)
    lost = {_name(row) for row in rows if row.kmh is None}
    lines = [f"{_heading(where)} {_range(rows)}", "Ange lok, eller se tabellen nedan."]
    if barred:
        lines.append(f"Får inte gå{', helt eller delvis' if len(tables) > 1 else ''}: {barred}.")
    if not all(each for _, each in tables):
        lines.append("För en del av vägen anger boken ingen linjehastighet.")
    endings = [[f"Oläsligt för {_run_together(lost)}."], [f"Oläsligt för {len(lost)} lok."]] if lost else [[]]
    return stepwise([Form(full), *(Form([*lines, *ending], full) for ending in endings)])
