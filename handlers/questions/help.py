"""Start and help, by examples that can be tapped."""

from typing import Final

from handlers.catalogue import about, catalogue, entry_named, examples, first_examples, has_answers
from handlers.catalogue.entries import Entry, Lookup
from handlers.language.library import Library
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply
from knowledge.books.book import Book

_START: Final = pattern(r"start(?: (?![0-9a-f]{24})[\w-]+)?")
_HELP: Final = pattern(
    r"(?:hjälp|help)(?: mig)?(?: (?:om |med )?(?P<subject>[\w§]+(?: \w+){0,2}))?|kommandon|meny"
    r"|vad kan (?:du|jag|man)(?: göra| fråga(?: om)?| hjälpa (?:mig|till) med)?|hur (?:funkar|"
    r"fungerar) (?:du|det här|boten)"
)


def _featured(book: Book) -> list[Entry]:
    return [entry for entry in catalogue().entries if entry.featured and has_answers(entry, book)]


def _tappable(book: Book) -> list[str]:
    return first_examples((entry for entry in _featured(book) if not entry.private), book)


def _start(_: object, library: Library) -> Reply:
    listed = _tappable(library.book)
    lines = [wording.DISCLAIMER, "", f"Din bok är {library.book.manifest.short_title}. Prova:"]
    return Reply.of(
        "Hej! Jag slår upp i tidtabellsboken åt dig, och hjälper dig att skriva order.",
        [*lines, *(f"• {example}" for example in listed)],
        choices=(*listed, "hjälp"),
    )


def _about(name: str, book: Book) -> Reply:
    word = catalogue().vocabulary.words.get(keys(name))
    entry = entry_named(name) or (entry_named(word.subject) if word and word.subject else None)
    if entry is None:
        raise Refused(f"Jag har ingen hjälp om {wording.quoted(name)}. Skriv ”hjälp” för alla ämnen.", ["hjälp"])
    return about(entry, book)


def _read(text: str, _: Library) -> str | None:
    match = _HELP.fullmatch(text)
    return (match["subject"] or "") if match else None


def _help(subject: str, library: Library) -> Reply:
    book = library.book
    if subject:
        return _about(subject, book)
    featured = [(example, entry) for entry in _featured(book) for example in examples(entry, book)[:1]]
    others = [entry.name for entry in catalogue().entries if not entry.featured and has_answers(entry, book)]
    return Reply.of(
        f"Skriv med egna ord, eller tryck på ett exempel. Din bok är {book.manifest.short_title}.",
        [*(f"• {example}" for example, _ in featured), "Skriv ”hjälp” och ett ämne för exempel."],
        details=[
            *(f"{entry.name} – {entry.summary}" for _, entry in featured),
            "",
            f"Fler ämnen: {', '.join(sorted(others))}.",
        ],
        choices=_tappable(book),
    )


ENTRIES = (
    Lookup(
        name="start",
        summary="kom igång",
        examples=("start",),
        read=lambda text, _: _START.fullmatch(text),
        answer=_start,
    ),
    Lookup(
        name="hjälp", summary="vad jag kan, med exempel", examples=("hjälp", "hjälp bromstal"), read=_read, answer=_help
    ),
)
