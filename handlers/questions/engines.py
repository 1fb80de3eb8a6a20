"""Engines, railbuses and trailers: their own data, and their adhesion weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Final

from handlers.catalogue.entries import Subject
from handlers.facts.line_speeds import by_stretch
from handlers.language.question import Part, Question
from handlers.language.slots import Slot
from handlers.replies import wording
from handlers.replies.button import BOOKS
from handlers.replies.citing import cited
from handlers.replies.fitting import Foldable
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import span
from knowledge.books.lookups.speeds import engine_speeds
from knowledge.books.models.cells import DASH
from knowledge.books.models.prose import Topic
from knowledge.books.models.speeds import Engine, LineSpeed

KINDS: Final = {
    "steam": "ånglok",
    "electric": "ellok",
    "diesel": "diesellok",
    "railcar": "motorvagn",
    "shunter": "lokomotor",
    "railbus": "rälsbuss",
    "trailer": "släpvagn",
    None: "fordon",
}


def _verdict(question: Question, engine: Engine, rows: Sequence[LineSpeed]) -> list[str]:
    """Return the yes or no to a speed that is proposed for the engine, with no stretch."""
    wanted = question.numbers.get(Slot.SPEED)
    figures = [kmh for kmh in (engine.max_kmh, *(row.kmh for row in rows)) if isinstance(kmh, int)]
    if not wanted or not figures:
        return []
    top = f"högst {wording.kmh(max(figures))}"
    if wanted > max(figures):
        return [f"Nej, {top}{'' if min(figures) == max(figures) else ', och lägre på vissa sträckor'}."]
    if wanted > min(figures) or not all(isinstance(row.kmh, int) for row in rows):
        barred = ", och på andra får det inte gå" if any(row.kmh == DASH for row in rows) else ""
        return [f"Inte överallt: {top}, men {wording.kmh(min(figures))} på vissa sträckor{barred}."]
    return [f"Ja, där bana och broms medger det: {top}."]


def card(question: Question, book: Book) -> Reply:
    if question.engine is None:
        by_kind: dict[str, list[str]] = {}
        for each in book.engines.values():
            by_kind.setdefault(KINDS[each.kind], []).append(each.name)
        kinds = [f"{kind.capitalize()}: {', '.join(names)}." for kind, names in by_kind.items()]
        return cited(book, [*kinds, "Skriv ”lok” och namnet för mer."], [])
    engine = book.engines[question.engine]
    data: dict[str, Any] = {"engine": engine.name}
    lines: list[str | Foldable] = [f"{engine.name}: {KINDS[engine.kind]}"]
    if engine.max_kmh:
        lines.append(f"Största hastighet: {wording.kmh(engine.max_kmh)}")
        data["max_kmh"] = engine.max_kmh
    if engine.adhesion_t:
        lines.append(f"Adhesionsvikt: {wording.tonnes(engine.adhesion_t)}")
    if engine.passengers:
        lines.append(f"Högst {engine.passengers} vuxna resande.")
    rows = [row for row in book.rows(LineSpeed) if row.engine == engine.name]
    if engine.remark:
        lines.append(engine.remark)
    if routes := [span(book, row.start, row.end) for row in rows]:
        speeds = [replace(engine_speeds(book, route, engine.name)[0], route=route) for route in routes]
        lines += ["Linjehastighet:", by_stretch(book, speeds)]
    lines[:0] = _verdict(question, engine, rows)
    choices = ["regler rälsbuss"] if engine.kind in ("railbus", "trailer") else []
    return cited(book, lines, [engine, *rows], data=data, choices=choices)


def _adhesion(question: Question, book: Book) -> Reply:
    if question.engine:
        engine = book.engines[question.engine]
        if engine.adhesion_t is None:
            lines = [f"Boken ger ingen adhesionsvikt för {engine.name}.", engine.remark or None]
            return cited(book, lines, [engine], status=Status.UNKNOWN)
        lines = [
            f"Adhesionsvikt: {wording.tonnes(engine.adhesion_t)}",
            f"{engine.name}, {KINDS[engine.kind]}.",
        ]
        return cited(book, lines, [engine], data={"weight_t": wording.plain(engine.adhesion_t)})
    weighed = [engine for engine in book.engines.values() if engine.adhesion_t]
    if not weighed:
        return cited(book, ["Boken har inga adhesionsvikter."], [], choices=[BOOKS], status=Status.UNKNOWN)
    listed = [f"• {engine.name}: {wording.tonnes(engine.adhesion_t or 0)}" for engine in weighed]
    return cited(book, ["Adhesionsvikter", *listed], weighed)


ENTRIES = (
    Subject(
        name="lok",
        summary="bokens lok, rälsbussar och släpvagnar",
        words="loktyper, fordon, dragkraft",
        examples=("lok {engine}", "lok"),
        tables=(Engine,),
        topic=Topic.RAILBUSES,
        answer=card,
        takes=(Part.ENGINE,),
        implied_by=((Part.ENGINE,),),
        weak=True,
        harmless="resande, passagerare, lastförmåga, lastar, rymmer",
    ),
    Subject(
        name="adhesionsvikt",
        summary="ett loks adhesionsvikt",
        words="adhesion, adhesionsvikter, på drivhjulen, drivhjulsvikt",
        examples=("adhesionsvikt",),
        tables=(Engine,),
        answer=_adhesion,
        takes=(Part.ENGINE,),
        covers=("vagnvikt",),
    ),
)
