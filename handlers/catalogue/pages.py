"""The pages of the help, by role and task. An entry finds its page by its folder, its tables and its summary."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.entries import Entry
from handlers.language.tokens import keys
from handlers.language.vocabulary import phrases
from knowledge.books.models import prose, stations


@dataclass(frozen=True)
class Page:
    name: str
    summary: str
    aliases: str = ""
    # Entries that belong on another page, but that this one's readers need too.
    also: str = ""
    # Entries that belong here, whatever their folder.
    holds: str = ""

    def entries(self, among: Iterable[Entry] = ()) -> list[Entry]:
        """Return its entries, of the catalogue or of a railway's. A railway's own form is always among the forms."""
        named = {entry.name: entry for entry in among or catalogue().entries}
        borrowed = [named[name] for name in phrases(self.also) if name in named]
        if self is _FORMS:
            borrowed += [entry for entry in named.values() if entry.name not in catalogue().folders]
        return [*borrowed, *(entry for entry in named.values() if page_of(entry) is self and entry not in borrowed)]


_LOOK_UP: Final = Page("slå upp", "hastighet, bromstal, lutning och linjen", "uppslag")
_STATIONS: Final = Page("på stationen", "spår, bemanning, nycklar och bromsprov", also="plats")
_RULES: Final = Page("regler och ord", "bestämmelser, säo, förkortningar och böcker")
_CREW: Final = Page(
    "tågpersonal",
    "tågkontroll, vagnlista och dina order",
    "förare, tbfh, tågbefälhavare",
    "jag är, order, kvittera, meddela, försening, felanmälan, tillbud",
)
_DISPATCHER: Final = Page(
    "tkl", "tåganmälan, hinder och tågföljdsbok", "tågklarerare", "jag är, begär, klart, ut, in, larm, stoppa"
)
_CALLS: Final = Page(
    "larm och fel",
    "nödlägen, meddelanden och dagbok",
    "nödläge, meddelanden, dagbok",
    holds="""larm, kvittera larm, falsklarm, larm slut, stoppa, häv stopp, meddela, svara, försening, anteckna,
        felanmälan, tillbud, tillbuden, statistik""",
)
_FORMS: Final = Page("blanketter", "skriv och kvittera order", "blankett")
_CONTROLLER: Final = Page(
    "tågledare", "extratåg, möten och medgivanden", also="jag är, läget, flytta möte, ändra ordningsföljd"
)
_ADMIN: Final = Page("admin", "medlemmar och egna böcker", "administratör")
PAGES: Final = (_CALLS, _LOOK_UP, _STATIONS, _RULES, _DISPATCHER, _CREW, _CONTROLLER, _FORMS, _ADMIN)

_BY_FOLDER: Final = {
    "trains": _CREW,
    "traffic": _DISPATCHER,
    "practice": _DISPATCHER,
    "orders": _FORMS,
    "forms": _FORMS,
    "admin": _ADMIN,
}
_BY_MODELS: Final = {stations.__name__: _STATIONS, prose.__name__: _RULES}


def page_named(name: str) -> Page | None:
    return next((page for page in PAGES if keys(name) in map(keys, (page.name, *phrases(page.aliases)))), None)


def page_of(entry: Entry) -> Page:
    """A summary that opens with a role, as in "tågledare: …", says whose it is."""
    if page := next((page for page in PAGES if entry.name in phrases(page.holds)), None):
        return page
    role, colon, _ = entry.summary.partition(":")
    if page := (page_named(role) if colon else None) or _BY_FOLDER.get(catalogue().folders.get(entry.name, "forms")):
        return page
    return _BY_MODELS.get(entry.tables[0].__module__, _LOOK_UP) if entry.tables else _RULES
