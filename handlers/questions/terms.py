"""Abbreviations, terms and the timetable's signs."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

from handlers.catalogue.entries import Lookup
from handlers.facts.whose_rules import own_figures
from handlers.language.lexicon import lexicon, near, slips_allowed
from handlers.language.library import Library
from handlers.language.tokens import pattern, tokenize
from handlers.questions.closest import closest
from handlers.questions.found import answered, nothing_found
from handlers.replies import wording
from handlers.replies.button import BOOKS
from handlers.replies.citing import cited
from handlers.replies.reply import Closeness, Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.prose import Term, Topic
from knowledge.books.search import fold

_LEAD = r"(?:(?:tecknet|förkortningen|ordet|signaturen|bokstaven|ett|en)\s+)?"
_TAIL = r"(?:\s+i tidtabellen|\s+för (?:något|nåt)|\s+egentligen){0,2}"
_MEANING: Final = pattern(
    rf"(?:(?:vad?|vet du vad) )?(?:betyde?r|betyer|menas med|innebär)(?:\s+{_LEAD}(?P<term>.+?){_TAIL})?"
    rf"|vad? står {_LEAD}(?P<subject>.+?) för{_TAIL}|vad? är {_LEAD}(?P<guess>.+?){_TAIL}"
    rf"|(?:förklara|definiera)\s+{_LEAD}(?P<sure>.+)|förkortningar|ordlista|"
    rf"(?P<before>[^\s,]+),? (?:betyder(?: vad| vadå)?|vad (?:står det för|betyder det))"
)
_SIGNS: Final = pattern(
    r"(?:(?:vilka|visa) )?(?:tidtabell(?:ens |s))?teck(?:en|"
    r"nen)(?:förklaring(?:ar)?)?(?: (?:finns )?i tidtabellen)?"
)


def _line(term: Term) -> str:
    return f"{term.term}: {term.meaning}"


def _matching(book: Book, text: str, same: Callable[[str], str]) -> list[Term]:
    wanted = same(text)
    return [term for term in book.rows(Term) if wanted in map(same, (term.term, *term.aliases))]


@lru_cache(maxsize=1024)
def _loosely(text: str) -> str:
    return re.sub(r"[ .]", "", fold(text))


def _stem(text: str) -> str:
    return re.sub(r"(?<=....)(erna|arna|en|et|er|ar|n|t|a|e)$", "", _loosely(text))


@dataclass(frozen=True)
class Meaning:
    """A word that is asked about, and what the first book that has it says."""

    text: str
    book: Book
    terms: list[Term]


def term_named(text: str, library: Library, *, exactly: bool = False) -> Meaning:
    """Case decides between signs such as t and T, so an exact match is tried first."""
    word, home = text.strip("\"'”“’»«"), library.book
    books = sorted(library.shelf.books.values(), key=lambda book: (book is not home, book.id != home.rulebook_id))
    tries = [(book, same) for book in books for same in (str, _loosely)]
    for book, same in tries if exactly else [*tries, *((book, _stem) for book in books)]:
        if word and (terms := _matching(book, word, same)):
            return Meaning(text, book, terms)
    return Meaning(text, home, [])


def _is_place(text: str, book: Book) -> bool:
    tokens = tokenize(text)
    match = book.derived(lexicon).places.at(tokens, 0)
    return bool(match and match.length == len(tokens))


def _read(message: str, library: Library) -> Meaning | None:
    if not (match := _MEANING.fullmatch(message)):
        return None
    text = match["term"] or match["subject"] or match["guess"] or match["sure"] or match["before"] or ""
    if _is_place(text, library.book) and not _matching(library.book, text, str):
        return None
    found = term_named(text, library)
    other_question = match["guess"] or any(_is_place(text, book) for book in library.shelf.books.values())
    return None if other_question and not found.terms else found


async def _explain_or_search(asked: Meaning, library: Library) -> Reply:
    """What no word list explains, a rule may: "vad betyder tre band på en vagn"."""
    if asked.text and not asked.terms:
        found = await closest(asked.text, library)
        if found.closeness >= Closeness.NEAREST:
            return answered(found, library)
        if found.closeness is Closeness.FAR and " " in asked.text:
            return nothing_found(found, library)
    return explain(asked, library)


def explain(asked: Meaning, library: Library) -> Reply:
    text, terms = asked.text, asked.terms
    if not text:
        listed = sorted({term.term for term in library.book.rows(Term) if not term.topic}, key=str.lower)
        return cited(library.book, [f"Skriv ”vad betyder” och något av: {', '.join(listed)}."], [])
    if terms:
        own = own_figures(library, asked.book, terms)
        reply = cited(asked.book, map(_line, terms), terms, warnings=own, data={"term": terms[0].term})
        also = _is_place(text, library.book)
        return reply.adding([f"{text} är också en plats i boken."], [f"plats {text}"]) if also else reply
    known = {_loosely(term.term): term.term for book in library.shelf.books.values() for term in book.rows(Term)}
    close = [known[spelling] for spelling, _ in near(_loosely(text), list(known), slips_allowed(text))][:3]
    choices = (*(f"vad betyder {term}" for term in close), f"sök {text[:50]}")
    return Reply.of(
        f"Ingen förklaring till {wording.quoted(text)} hittades. Prova att söka.",
        status=Status.UNKNOWN,
        choices=choices,
    )


def _signs(_: object, library: Library) -> Reply:
    terms = [term for term in library.book.rows(Term) if term.topic is Topic.TIMETABLE]
    if not terms:
        return cited(
            library.book, ["Boken förklarar inga tidtabellstecken."], [], choices=[BOOKS], status=Status.UNKNOWN
        )
    return cited(library.book, ["Tidtabellens tecken", *(f"• {_line(term)}" for term in terms)], terms)


ENTRIES = (
    Lookup(
        name="betyder",
        summary="förkortningar och fackord",
        examples=("vad betyder tbfh",),
        read=_read,
        answer=_explain_or_search,
    ),
    Lookup(
        name="tecken",
        summary="tidtabellens tecken",
        examples=("tecken",),
        read=lambda text, _: _SIGNS.fullmatch(text),
        answer=_signs,
    ),
)
