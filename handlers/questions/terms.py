"""Abbreviations, terms and the timetable's signs."""

import re
from collections.abc import Callable

from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command
from handlers.language.lexicon import lexicon, near, slips_allowed
from handlers.language.tokens import pattern, tokenize
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.prose import Term, Topic
from knowledge.books.search import fold


def _line(term: Term) -> str:
    return f"{term.term}: {term.meaning}"


def _matching(book: Book, text: str, same: Callable[[str], str]) -> list[Term]:
    wanted = same(text)
    return [term for term in book.rows(Term) if wanted in map(same, (term.term, *term.aliases))]


def _loosely(text: str) -> str:
    return re.sub(r"[ .]", "", fold(text))


def _stem(text: str) -> str:
    return re.sub(r"(?<=....)(erna|arna|en|et|er|ar|n|t|a|e)$", "", _loosely(text))


def defined(text: str, desk: Desk, *, exactly: bool = False) -> Reply | None:
    """Case decides between signs such as t and T, so an exact match is tried first."""
    text = text.strip("\"'”“’»«")
    books = sorted(desk.shelf.books.values(), key=lambda book: (book is not desk.book, not book.manifest.rulebook))
    tries = [(book, same) for book in books for same in (str, _loosely)]
    for book, same in tries if exactly else [*tries, *((book, _stem) for book in books)]:
        if text and (terms := _matching(book, text, same)):
            return cited(book, map(_line, terms), terms, data={"term": terms[0].term})
    return None


def _is_place(text: str, book: Book) -> bool:
    tokens = tokenize(text)
    match = book.derived(lexicon).places.at(tokens, 0)
    return bool(match and match.length == len(tokens))


async def _meaning(match: re.Match[str], desk: Desk) -> Reply | None:
    text = match["term"] or match["subject"] or match["guess"] or match["sure"] or match["before"] or ""
    if not text:
        terms = sorted({term.term for term in desk.book.rows(Term) if not term.topic}, key=str.lower)
        return cited(desk.book, [f"Skriv ”vad betyder” och något av: {', '.join(terms)}."], [])
    home_place = _is_place(text, desk.book)
    if home_place and not _matching(desk.book, text, str):
        return None
    if reply := defined(text, desk):
        return reply.adding([f"{text} är också en plats i boken."], [f"plats {text}"]) if home_place else reply
    if match["guess"] or any(_is_place(text, book) for book in desk.shelf.books.values()):
        return None
    known = {_loosely(term.term): term.term for book in desk.shelf.books.values() for term in book.rows(Term)}
    close = [known[spelling] for spelling, _ in near(_loosely(text), list(known), slips_allowed(text))][:3]
    choices = (*(f"vad betyder {term}" for term in close), f"sök {text[:50]}")
    return Reply(Status.UNKNOWN, f"Böckerna förklarar inte {wording.quoted(text)}. Prova att söka.", choices=choices)


async def _signs(_: re.Match[str], desk: Desk) -> Reply:
    terms = [term for term in desk.book.rows(Term) if term.topic is Topic.TIMETABLE]
    if not terms:
        return cited(desk.book, ["Boken förklarar inga tidtabellstecken."], [], choices=["bok"], status=Status.UNKNOWN)
    return cited(desk.book, ["Tidtabellens tecken", *(f"• {_line(term)}" for term in terms)], terms)


_LEAD = r"(?:(?:tecknet|förkortningen|ordet|signaturen|bokstaven|ett|en)\s+)?"
_TAIL = r"(?:\s+i tidtabellen|\s+för (?:något|nåt)|\s+egentligen)?"

ENTRIES = (
    Command(
        name="betyder",
        summary="förkortningar och fackord",
        examples=("vad betyder tbfh",),
        pattern=pattern(
            rf"(?:(?:vad?|vet du vad) )?(?:betyde?r|betyer|menas med|innebär)(?:\s+{_LEAD}(?P<term>.+?){_TAIL})?"
            rf"|vad? står {_LEAD}(?P<subject>.+?) för{_TAIL}|vad? är {_LEAD}(?P<guess>.+?){_TAIL}"
            rf"|(?:förklara|definiera)\s+{_LEAD}(?P<sure>.+)|förkortningar|ordlista|"
            rf"(?P<before>[^\s,]+),? (?:betyder(?: vad| vadå)?|vad (?:står det för|betyder det))"
        ),
        answer=_meaning,
    ),
    Command(
        name="tecken",
        summary="tidtabellens tecken",
        examples=("tecken",),
        pattern=pattern(
            r"(?:(?:vilka|visa) )?(?:tidtabell(?:ens |s))?teck(?:en|"
            r"nen)(?:förklaring(?:ar)?)?(?: (?:finns )?i tidtabellen)?"
        ),
        answer=_signs,
    ),
)
