"""Start, and help by role and task."""

from functools import cache
from pathlib import Path
from typing import Final

from handlers.catalogue import about, catalogue, entry_named, first_examples, has_answers
from handlers.catalogue.entries import Entry, Lookup
from handlers.catalogue.pages import PAGES, Page, page_named
from handlers.facts.provisions import MOST_BUTTONS
from handlers.forms.opening import entries_of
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
from knowledge.books.finding.words import root, stem, word_lists, words_of
from knowledge.books.models.forms import OwnForm

_START: Final = pattern(r"start(?: (?![0-9a-f]{24})[\w-]+)?")
_HELP: Final = pattern(
    r"(?:hjälp|help)(?: mig)?(?: (?:om |med )?(?P<subject>[\w§]+(?:[ -]\w+){0,2}))?|kommandon|meny"
    r"|vad kan (?:du|jag|man)(?: göra| fråga(?: om)?| hjälpa (?:mig|till) med)?|hur (?:funkar|"
    r"fungerar) (?:du|det här|boten)"
    r"|(?:vad|vem) (?:är|e) (?:du|det här|detta|tklbot|boten)(?: för \w+(?: \w+)?)?|är du (?:en|ett) \w+"
    r"|vad (?:gör|vet|klarar|kan) (?:du|boten|den här(?: boten| appen)?)(?: (?:för|något|nåt|allt|egentligen|göra|om))*"
    r"|vad (?:är du bra (?:på|för|till)|(?:kan|ska) (?:jag|man) "
    r"(?:skriva|använda (?:dig|den här|det här) till|fråga dig(?: om)?))"
    r"|(?:kan|skulle) du (?:kunna )?hjälpa (?:mig|oss|till)|(?:jag|vi) behöver hjälp med (?:boten|appen)"
    r"|hur (?:använder|börjar|gör|kommer) (?:jag|man|vi)(?: (?:igång|dig|den|det|här|boten|appen|nu))*"
    r"|hur (?:funkar|fungerar) (?:den här|detta|appen|chatten|det)(?: boten| appen)?|jag är ny(?: här)?"
    r"|jag (?:fattar|förstår) (?:ingenting|inget|inte)(?: hur (?:man gör|det (?:här )?(?:funkar|fungerar)))?"
    r"|(?:vilka|visa) kommandon(?: finns(?: det)?| har du)?|instruktioner|bruksanvisning|manual"
    r"|finns det (?:någon |nån )?(?:hjälp|manual|bruksanvisning)"
)
_WHAT_IS: Final = pattern(r"vad (?:är|betyder) (?:en |blankett )?(.+)")
_TASKS: Final = Path(__file__).with_name("tasks.txt")
_BESIDE_A_TASK: Final = "bot boten appen chatten tåg ser skriva lägga göra ge ger fram"
_HOW_TO: Final = pattern(
    r"(?:hur (?:gör|ska) (?:jag|man|vi)(?: göra)?(?: för att| (?:när|om) (?:jag|man|vi) (?:ska|vill))?"
    r"|hur kan (?:jag|man|vi)|vad (?:skriver|ska) (?:jag|man)(?: skriva)? för att|hur(?= \w+ (?:jag|man|vi)\b)"
    r"|var(?= (?:ser|hittar) (?:jag|man)\b)|kan du(?: hjälpa (?:mig|oss) (?:att|med att|med))?) (?P<task>.+)"
)


def _featured(book: Book) -> list[Entry]:
    return [entry for entry in entries_of(book) if entry.featured and has_answers(entry, book)]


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
    if entry := entry_named(name, entries_of(library.book)) or (
        entry_named(word.subject) if word and word.subject else None
    ):
        return about(entry, library.book)
    if hidden := entry_named(name):
        text = f"{hidden.name} används inte på {library.book.manifest.short_title}."
        raise Refused(text, [help_on("blanketter")])
    if (found := await closest(name, library)).closeness >= Closeness.NEAREST:
        return answered(found, library, choices=[HELP])
    raise Refused(f"Jag har ingen hjälp om {wording.quoted(name)}. Skriv ”hjälp” för alla ämnen.", [HELP])


def _page(page: Page, book: Book) -> Reply:
    """Its buttons lead to help, so that none changes anything."""
    listed = page.entries(entries_of(book))
    entries = [entry for entry in listed if has_answers(entry, book)]
    lacking = [entry.name for entry in listed if entry not in entries]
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


@cache
def _tasks() -> dict[str, list[frozenset[str]]]:
    """Return, by the name of an entry or a page, the words of each way to say what it is for."""
    rows = (line.split(" | ") for line in _TASKS.read_text("utf-8").splitlines() if not line.startswith("#"))
    tasks = {name: [name, *wordings] for name, *wordings in rows}
    listed = {entry.name: [entry.name] for entry in catalogue().entries if entry.private} | tasks
    return {name: list(map(_roots, wordings)) for name, wordings in listed.items()}


def _roots(text: str) -> frozenset[str]:
    words = (word for word in words_of(text) if word not in word_lists().empty or word in ("bok", "boken"))
    return frozenset(root(stem(word)) for word in words)


def _entry_for(task: str) -> str | None:
    """Return the name of what does the task. A word that its wordings lack makes it a question to the books."""
    asked = _roots(task)
    fitting = [
        (len(each), name)
        for name, wordings in _tasks().items()
        if asked <= _roots(_BESIDE_A_TASK).union(*wordings)
        for each in wordings
        if each and each <= asked
    ]
    return max(fitting, key=lambda pair: pair[0])[1] if fitting else None


def _read(text: str, library: Library) -> str | None:
    asked = keys(match[1]) if (match := _WHAT_IS.fullmatch(text)) else ()
    if name := next((row.name for row in library.book.rows(OwnForm) if keys(row.name) == asked), None):
        return name
    if match := _HELP.fullmatch(text):
        return match["subject"] or ""
    return _entry_for(match["task"]) if (match := _HOW_TO.fullmatch(text)) else None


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
