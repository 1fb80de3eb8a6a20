"""Search in the rules of every book."""

import re
from typing import Final

from handlers.catalogue import in_book
from handlers.catalogue.entries import Lookup
from handlers.facts import provisions
from handlers.language.library import Library
from handlers.language.tokens import pattern
from handlers.questions.closest import closest
from handlers.questions.found import answered, nothing_found
from handlers.replies import wording
from handlers.replies.citing import quality_lines, quality_warnings, source_line
from handlers.replies.fitting import fitted
from handlers.replies.interrupts import Refused
from handlers.replies.passages import Passage, in_turn, states_speed
from handlers.replies.reply import Closeness, Reply
from knowledge.books.search import fold, stems
from knowledge.books.store import Hit

_SHOWN = 5
_MOST_WORDS = 8
_SEARCH: Final = pattern(
    r"(?:(?:kan du )?(?:sök|söka|leta|hitta)(?: efter| på| fram)?|vad (?:står det|säger (?:boken|säo|"
    r"reglerna)) om(?! tåg [0-9]))"
    r"(?:[\s:]+(?P<query>.*))?"
)


def _best_sentence(text: str, forms: list[str]) -> str:
    sentences: list[str] = re.split(r"(?<=[.:])\s+(?=[A-ZÅÄÖ•])|\n", text)
    return max(sentences, key=lambda sentence: sum(form in f" {fold(sentence)} " for form in forms)).removeprefix("• ")


def _passage(hit: Hit, forms: list[str], room: int) -> Passage:
    """The whole text where there is room, since a cut can lose a condition; else the best sentence."""
    text = hit.rule.text if len(hit.rule.text) <= room else f"… {_best_sentence(hit.rule.text, forms)} …"
    return Passage(f"{hit.rule.title} ({hit.book.manifest.short_title})", text, provisions.validity(hit.book, hit.rule))


def _nearness(hit: Hit, library: Library) -> tuple[int, float]:
    """The user's own book, and the rulebook, weigh more than other books, and general rules than scoped."""
    ours = hit.book is library.book or hit.book.id == library.book.rulebook_id
    return -hit.words, hit.rank * (1.5 if ours else 1) * (0.8 if hit.rule.scope else 1)


async def search(query: str, library: Library) -> Reply | None:
    words = [forms for forms in stems(query) if forms][:_MOST_WORDS]
    found = [hit for hit in await library.shelf.search(words) if library.book.consults(hit.book)]
    found = sorted((hit for hit in found if hit.words == found[0].words), key=lambda hit: _nearness(hit, library))
    if not found:
        return None
    hits = found[:_SHOWN]
    count = "1 träff" if len(found) == 1 else f"{len(found)} träffar"
    headline = f"{count} på {wording.quoted(query)}{f', de {_SHOWN} bästa' if len(found) > _SHOWN else ''}"
    partial = "Ingen bestämmelse har alla orden." if found[0].words < len(words) else None
    forms = [form for each in words for form in each]
    passages = [_passage(hit, forms, 900 if hit in hits[:2] else 300) for hit in hits]
    best = _best_sentence(hits[0].rule.text, forms)
    notes = [f"{line} ({hit.rule.title})" for hit in hits for line in quality_lines([hit.rule])]
    sources = tuple(dict.fromkeys(source_line(hit.book, [hit.rule]) for hit in hits))
    buttons = [provisions.button(hit.rule) for hit in hits]
    choices = tuple(
        text if hit.book is library.book else in_book(text, hit.book) for hit, text in zip(hits, buttons, strict=True)
    )
    data = {"hits": [{"book": hit.book.id, "title": hit.rule.title} for hit in hits]}

    def urgent(sentence: str) -> bool:
        return sentence in hits[0].rule.text and (best in sentence or states_speed(sentence))

    return fitted(
        [headline, partial, in_turn(passages, urgent=urgent, dated=False)],
        warnings=quality_warnings(hit.rule for hit in hits),
        details=notes,
        sources=sources,
        data=data,
        choices=choices,
    )


def _read(text: str, _: Library) -> str | None:
    match = _SEARCH.fullmatch(text)
    return (match["query"] or "").strip() if match else None


async def _answer(query: str, library: Library) -> Reply:
    if not any(stems(query)):
        raise Refused("Vad ska jag söka efter? Skriv ”sök” och ett sakord.", ["sök backning"])
    if reply := await search(query, library):
        return reply
    found = await closest(query, library)
    return answered(found, library) if found.closeness >= Closeness.NEAREST else nothing_found(found, library)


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
