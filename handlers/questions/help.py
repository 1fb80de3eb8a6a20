"""Start, and help by role and task."""

from typing import Final

from handlers.catalogue import about, catalogue, entry_named, first_examples, has_answers
from handlers.catalogue.entries import Entry, Lookup
from handlers.catalogue.pages import PAGES, Page, page_named
from handlers.facts.provisions import MOST_BUTTONS
from handlers.language.library import Library
from handlers.language.tokens import keys, pattern
from handlers.questions.closest import closest
from handlers.questions.found import answered
from handlers.replies import wording
from handlers.replies.button import HELP, help_on
from handlers.replies.fitting import fitted, if_room
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Closeness, Reply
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
        choices=(*listed, HELP),
    )


async def _about(name: str, library: Library) -> Reply:
    word = catalogue().vocabulary.words.get(keys(name))
    if page := page_named(name):
        return _page(page, library.book)
    if entry := entry_named(name) or (entry_named(word.subject) if word and word.subject else None):
        return about(entry, library.book)
    if (found := await closest(name, library)).closeness >= Closeness.NEAREST:
        return answered(found, library, choices=[HELP])
    raise Refused(f"Jag har ingen hjälp om {wording.quoted(name)}. Skriv ”hjälp” för alla ämnen.", [HELP])


def _page(page: Page, book: Book) -> Reply:
    """Its buttons lead to help, so that none changes anything."""
    entries = [entry for entry in page.entries() if has_answers(entry, book)]
    lacking = [entry.name for entry in page.entries() if entry not in entries]
    summaries = [f"• {entry.name} – {entry.summary}" for entry in entries]
    return fitted(
        [
            f"{wording.sentence(page.name)[:-1]}: {page.summary}.",
            if_room(summaries, [", ".join(entry.name for entry in entries) + "."]),
            "Skriv ”hjälp” och ett ämne för exempel.",
        ],
        details=[f"Inte i din bok: {', '.join(lacking)}." if lacking else None],
        sources=(),
        choices=[*(help_on(entry.name) for entry in entries[:MOST_BUTTONS]), HELP],
    )


def _read(text: str, _: Library) -> str | None:
    match = _HELP.fullmatch(text)
    return (match["subject"] or "") if match else None


async def _help(subject: str, library: Library) -> Reply:
    if subject:
        return await _about(subject, library)
    book = library.book
    return Reply.of(
        f"Fråga med egna ord, eller välj nedan. Din bok är {book.manifest.short_title}.",
        [*(f"• {page.name}: {page.summary}" for page in PAGES), *(f"Prova: {each}" for each in _tappable(book)[:1])],
        choices=[help_on(page.name) for page in PAGES],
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
        name="hjälp", summary="vad jag kan, med exempel", examples=(HELP, help_on("bromstal")), read=_read, answer=_help
    ),
)
