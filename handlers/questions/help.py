"""Start and help, by examples that can be tapped."""

import re

from handlers.admin.members import join
from handlers.catalogue import catalogue, examples, first_examples, has_answers
from handlers.catalogue.desk import Desk
from handlers.catalogue.entries import Command, Entry
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from handlers.replies.reply import Reply, Status

_DISCLAIMER = "Böckerna är historiska (1931–53) och har ingen giltighet för verklig trafik."


def _featured(desk: Desk) -> list[Entry]:
    return [entry for entry in catalogue().entries if entry.featured and has_answers(entry, desk.book)]


def _tappable(desk: Desk) -> list[str]:
    return first_examples((entry for entry in _featured(desk) if not getattr(entry, "private", False)), desk.book)


async def _start(match: re.Match[str], desk: Desk) -> Reply:
    if match["token"]:
        welcome, book_id = await join(match["token"], desk)
        return Reply(Status.ANSWER, f"{welcome}\n{_DISCLAIMER}", choices=("hjälp jag är", "hjälp"), chosen_book=book_id)
    listed = _tappable(desk)
    lines = ["Hej! Jag slår upp i tidtabellsboken åt dig, och hjälper dig att skriva order.", _DISCLAIMER, ""]
    lines += [f"Din bok är {desk.book.manifest.short_title}. Prova:", *(f"• {example}" for example in listed)]
    return Reply(Status.ANSWER, "\n".join(lines), choices=(*listed, "hjälp"))


def _about(name: str, desk: Desk) -> Reply:
    word = catalogue().vocabulary.words.get(keys(name))
    wanted = (keys(name), keys(word.subject or "") if word else ())
    entry = next((entry for entry in catalogue().entries if keys(entry.name) in wanted), None)
    if entry is None:
        raise Refused(f"Jag har ingen hjälp om {wording.quoted(name)}. Skriv ”hjälp” för alla ämnen.", ["hjälp"])
    return about(entry, desk)


def about(entry: Entry, desk: Desk, status: Status = Status.ANSWER) -> Reply:
    """An example that would change something gets no button: one tap must not clear a train."""
    listed = examples(entry, desk.book)
    lines = [f"{entry.name}: {entry.summary}.", *(f"• {example}" for example in listed)]
    return Reply(
        status, "\n".join(lines), choices=() if isinstance(entry, Command) and entry.private else tuple(listed)
    )


async def _help(match: re.Match[str], desk: Desk) -> Reply:
    if match["subject"]:
        return _about(match["subject"], desk)
    featured = _featured(desk)
    lines = [
        f"Skriv med egna ord, eller tryck på ett exempel. Din bok är {desk.book.manifest.short_title}.",
        "",
    ]
    lines += [f"• {example} – {entry.summary}" for entry in featured for example in examples(entry, desk.book)[:1]]
    others = [entry.name for entry in catalogue().entries if not entry.featured and has_answers(entry, desk.book)]
    lines += ["", f"Fler ämnen: {', '.join(sorted(others))}.", "Skriv ”hjälp” och ett ämne för exempel."]
    return Reply(Status.ANSWER, "\n".join(lines), choices=tuple(_tappable(desk)))


ENTRIES = (
    Command(
        name="start",
        summary="kom igång",
        examples=("start",),
        pattern=pattern(r"start(?: (?P<token>[0-9a-f]{24})| [\w-]+)?"),
        private=True,
        answer=_start,
    ),
    Command(
        name="hjälp",
        summary="vad jag kan, med exempel",
        examples=("hjälp", "hjälp bromstal"),
        pattern=pattern(
            r"(?:hjälp|help)(?: mig)?(?: (?:om |med )?(?P<subject>[\w§]+(?: \w+){0,2}))?|kommandon|meny"
            r"|vad kan (?:du|jag|man)(?: göra| fråga(?: om)?| hjälpa (?:mig|till) med)?|hur (?:funkar|"
            r"fungerar) (?:du|det här|boten)"
        ),
        answer=_help,
    ),
)
