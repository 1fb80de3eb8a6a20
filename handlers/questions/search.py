"""Search in the rules of every book."""

import re
from typing import Final

from handlers.catalogue import in_book
from handlers.catalogue.entries import Lookup
from handlers.facts import provisions
from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.replies import wording
from handlers.replies.citing import quality_lines, source_line
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status
from knowledge.books.search import fold, stems
from knowledge.books.store import Hit

_SHOWN = 5
_MOST_WORDS = 8
_SEARCH: Final = pattern(
    r"(?:(?:kan du )?(?:sök|söka|leta|hitta)(?: efter| på| fram)?|vad (?:står det|säger (?:boken|säo|"
    r"reglerna)) om(?! tåg [0-9]))"
    r"(?:[\s:]+(?P<query>.*))?"
)


def _excerpt(text: str, forms: list[str], room: int) -> str:
    """The whole text where there is room, since a cut can lose a condition; else the best sentence."""
    if len(text) <= room:
        return text
    sentences = re.split(r"(?<=[.:])\s+(?=[A-ZÅÄÖ•])|\n", text)
    best = max(sentences, key=lambda sentence: sum(form in f" {fold(sentence)} " for form in forms))
    return f"… {best.removeprefix('• ')[:240]} …"


def _nearness(hit: Hit, library: Library) -> tuple[int, float]:
    """The user's own book, and the rulebook, weigh more than other books, and general rules than scoped."""
    ours = hit.book is library.book or hit.book.manifest.rulebook
    return -hit.words, hit.rank * (1.5 if ours else 1) * (0.8 if hit.rule.scope else 1)


async def search(query: str, library: Library, *, every_word: bool = False) -> Reply | None:
    words = [forms for forms in stems(query) if forms][:_MOST_WORDS]
    found = await library.shelf.search(words)
    found = sorted((hit for hit in found if hit.words == found[0].words), key=lambda hit: _nearness(hit, library))
    if not found or (every_word and not found[0].words == len(words) > 1):
        return None
    hits = found[:_SHOWN]
    count = "1 träff" if len(found) == 1 else f"{len(found)} träffar"
    lines = [f"{count} på {wording.quoted(query)}{f', de {_SHOWN} bästa' * (len(found) > _SHOWN)}"]
    if found[0].words < len(words):
        lines.append("Ingen bestämmelse har alla orden.")
    for hit in hits:
        lines += [
            f"\n{hit.rule.title} ({hit.book.manifest.short_title})",
            _excerpt(hit.rule.text, [form for forms in words for form in forms], 900 if hit in hits[:2] else 300),
        ]
        lines += [*filter(None, [provisions.validity(hit.book, hit.rule)]), *quality_lines([hit.rule])]
    sources = tuple(dict.fromkeys(source_line(hit.book, [hit.rule]) for hit in hits))
    buttons = [provisions.button(hit.rule) for hit in hits]
    choices = tuple(
        text if hit.book is library.book else in_book(text, hit.book) for hit, text in zip(hits, buttons, strict=True)
    )
    data = {"hits": [{"book": hit.book.id, "title": hit.rule.title} for hit in hits]}
    return Reply(Status.ANSWER, "\n".join([*lines, "", *sources]), data, sources, choices)


def _read(text: str, _: Library) -> str | None:
    match = _SEARCH.fullmatch(text)
    return (match["query"] or "").strip() if match else None


async def _answer(query: str, library: Library) -> Reply:
    if not any(stems(query)):
        raise Refused("Vad ska jag söka efter? Skriv ”sök” och ett sakord.", ["sök backning"])
    nothing = f"Ingen bestämmelse nämner {wording.quoted(query)}. Prova ett annat eller kortare ord."
    return await search(query, library) or Reply(Status.UNKNOWN, nothing, choices=("regler",))


ENTRIES = (
    Lookup(
        name="sök",
        summary="sök i alla böckers bestämmelser",
        examples=("sök backning",),
        featured=6,
        read=_read,
        answer=_answer,
    ),
)
