"""A paragraph of the rulebook, in the wording in force on a date, on a line and in war or peace."""

import re
from dataclasses import dataclass, replace
from datetime import date
from typing import Final

from handlers.catalogue import catalogue, in_book
from handlers.catalogue.entries import Lookup
from handlers.facts import provisions
from handlers.facts.whose_rules import credit, own_figures
from handlers.language.library import Library
from handlers.language.tokens import keys, pattern
from handlers.replies import wording
from handlers.replies.citing import cited, source_line
from handlers.replies.fitting import Foldable, if_room
from handlers.replies.interrupts import Choose, Refused
from handlers.replies.passages import in_turn
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.models.manifest import Scope
from knowledge.books.models.prose import Rule

_MONTHS: Final = ("jan", "feb", "mar", "apr", "maj", "jun", "jul", "aug", "sep", "okt", "nov", "dec")
_DATES: Final = tuple(
    map(
        pattern,
        (
            r"\b(?P<y>[0-9]{4})[-–/.](?P<m>[0-9]{1,2})[-–/.](?P<d>[0-9]{1,2})\b",
            r"\b(?P<y>[0-9]{4})(?P<m>[0-9]{2})(?P<d>[0-9]{2})\b",
            r"\b(?P<d>[0-9]{1,2})[/.](?P<m>[0-9]{1,2})[-/. ]+(?P<y>[0-9]{4})\b",
            rf"\b(?P<d>[0-9]{{1,2}})(?::[ae])? (?P<m>{'|'.join(_MONTHS)})[a-z]*\.? (?P<y>[0-9]{{4}})\b",
            r"\b(?P<y>[12][0-9]{3})\b",
        ),
    )
)
_HARMLESS: Final = {
    "sao",
    "sakerhetsordningen",
    "lyder",
    "lydelse",
    "lydelsen",
    "galde",
    "gallde",
    "regel",
    "text",
    "tillagg",
}
_PARAGRAPH: Final = pattern(
    r"§|paragraf|säo|(?!sök |regel (?!§ ?[0-9:]+$))(?P<before>.*?)(?:§+|\bparagraf(?:en)?|\bpar\.?|"
    r"\bsäo)\s*(?P<paragraph>[0-9]{1,3})(?![0-9])"
    r"(?:(?:\s*[:.]\s*|,?\s*mom(?:ent)?\.?\s*)(?P<moment>[0-9]{1,2})(?![0-9]))?(?P<after>.*)"
)
_IN_HEADING: Final = re.compile(r"§ ?([0-9]+(?::[0-9]+)?)")


@dataclass(frozen=True)
class _Asked:
    paragraph: str
    moment: str | None
    day: date | None
    scopes: list[Scope]
    # Words that were not understood.
    ignored: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"§ {self.paragraph}" + (f":{self.moment}" if self.moment else "")

    def covers(self, rule: Rule) -> bool:
        wanted = (self.paragraph, f"{self.paragraph}:{self.moment}")
        return any(p in wanted or (not self.moment and p.startswith(f"{self.paragraph}:")) for p in rule.paragraphs)

    def heads(self, rule: Rule) -> bool:
        """Whether an imported rule is the paragraph, which its title or its source may say too."""
        headed = tuple(_IN_HEADING.findall(f"{rule.title} {rule.source}"))
        return self.covers(rule.model_copy(update={"paragraphs": rule.paragraphs or headed}))


def _read_date(text: str, asked: _Asked, book: Book) -> tuple[date | None, str]:
    for expression in _DATES:
        if not (match := expression.search(text)):
            continue
        rest, parts = text.replace(match[0], " "), match.groupdict()
        if "m" not in parts:
            return _in_year(int(parts["y"]), asked, book, rest), rest
        month = int(parts["m"]) if parts["m"].isdigit() else _MONTHS.index(parts["m"].lower()) + 1
        try:
            return date(int(parts["y"]), month, int(parts["d"])), rest
        except ValueError:
            raise Refused(f"Datumet {wording.quoted(match[0])} finns inte. Skriv det som ÅÅÅÅ-MM-DD.") from None
    return None, text


def _in_year(year: int, asked: _Asked, book: Book, rest: str) -> date:
    """A year will do, unless the wording changed in it."""
    changes = {rule.valid_from for rule in book.rows(Rule) if asked.covers(rule)}
    days = sorted({date(year, 1, 1), *(day for day in changes if day and day.year == year)})
    if len(days) > 1:
        meanings = {str(day): f"{asked.name} {day} {rest}" for day in days}
        raise Choose(f"{asked.name} ändrades under {year}. Vilket datum gäller det?", meanings)
    return days[0]


def _read_paragraph(match: re.Match[str], book: Book) -> _Asked:
    asked = _Asked(str(int(match["paragraph"])), match["moment"] and str(int(match["moment"])), None, [])
    day, rest = _read_date(f"{match['before']} {match['after']}", asked, book)
    words = f" {' '.join(keys(rest))} "
    scopes = []
    for scope in book.manifest.scopes:
        for phrase in (f" {' '.join(keys(word))} " for word in scope.words):
            if phrase in words:
                words = words.replace(phrase, " ")
                scopes.append(scope)
    known = catalogue().vocabulary.words
    left = [word for word in words.split() if word.isalnum() and word not in _HARMLESS]
    left = [word for word in left if (word,) not in known or not known[word,].role]
    if numbers := [word for word in left if word.isdigit()]:
        raise Refused(f"Jag vet inte vad {numbers[0]} står för. Skriv till exempel ”{asked.name} 1952-08-01”.")
    ignored = tuple(word for word in left if len(word) > 1)
    return replace(asked, day=day, scopes=list(dict.fromkeys(scopes)), ignored=ignored)


def _rulebook(library: Library) -> Book:
    """With no rulebook, the book's own rules are all there is."""
    return library.shelf.rulebook_of(library.book) or library.book


def _read(text: str, library: Library) -> _Asked | None:
    if not (match := _PARAGRAPH.fullmatch(text)):
        return None
    return _read_paragraph(match, _rulebook(library)) if match["paragraph"] else _Asked("", None, None, [])


def _in_force(asked: _Asked, rules: list[Rule]) -> list[Rule]:
    begun = [rule for rule in rules if not (asked.day and rule.valid_from and rule.valid_from > asked.day)]
    current = [rule for rule in begun if rule.title not in {other.replaces for other in begun}]
    scoped = [rule for rule in current if rule.scope in {scope.name for scope in asked.scopes}]
    overriding = {scope.name for scope in asked.scopes if scope.overrides}
    taken = {paragraph for rule in scoped if rule.scope in overriding for paragraph in rule.paragraphs}
    general = [
        rule
        for rule in current
        if not rule.scope and not any(p in taken or p.split(":")[0] in taken for p in rule.paragraphs)
    ]
    return general + scoped


def _elsewhere(asked: _Asked, book: Book, others: list[Rule]) -> tuple[list[str], list[str]]:
    """Where and when another wording applies."""
    lines, choices = [], []
    for scope in book.manifest.scopes:
        if scope not in asked.scopes and (theirs := [rule for rule in others if rule.scope == scope.name]):
            since = min((rule.valid_from for rule in theirs if rule.valid_from), default=None)
            kind = "en annan lydelse" if scope.overrides else "mer"
            lines.append(
                f"Tillägg {scope.name} har {kind}, som gäller "
                f"{f'från {wording.day(since)} ' if since else ''}{scope.applies}."
            )
            choices.append(f"{asked.name} {scope.words[0]}")
    mine = [rule for rule in others if rule.scope in ("", *(scope.name for scope in asked.scopes))]
    words = " ".join(scope.words[0] for scope in asked.scopes)
    for day in sorted(
        {rule.valid_from for rule in mine if rule.valid_from and asked.day and rule.valid_from > asked.day}
    ):
        lines.append(f"Paragrafen ändras från {wording.day(day)}.")
        choices.append(f"{asked.name} {day} {words}".strip())
    return lines, choices


def _from_own_books(asked: _Asked, library: Library) -> Reply | None:
    """Answer from the railway's own rules first, and then from an imported rulebook. None leaves it to säo."""
    home, rulebook = library.book, _rulebook(library)
    books = [book for book in {home.id: home, rulebook.id: rulebook}.values() if book.is_own]
    found = [(book, _in_force(asked, list(filter(asked.heads, book.rows(Rule))))) for book in books]
    if not (found := [(book, rules) for book, rules in found if rules]):
        if home.follows_sao and rulebook.manifest.rulebook:
            return None
        none = "" if rulebook.manifest.rulebook else " Boken följer ingen regelbok."
        lacks = f"{asked.name} finns inte i {rulebook.manifest.short_title}.{none}"
        status = Status.UNKNOWN if asked.paragraph else Status.ASK
        return cited(rulebook, [lacks if asked.paragraph else "Vilken paragraf?"], [], status=status)
    passages = [provisions.passage(book, rule) for book, rules in found for rule in rules]
    in_sao = home.follows_sao and any(map(asked.covers, rulebook.rows(Rule)))
    return cited(
        found[0][0],
        [f"{asked.name}, {found[0][0].manifest.short_title}", in_turn(passages)],
        [rule for _, rules in found for rule in rules],
        warnings=[f"Er egen bestämmelse går före {credit(rulebook, home)}." if in_sao or found[1:] else None],
        sources=[source_line(book, rules) for book, rules in found],
        choices=[in_book(asked.name, rulebook) if in_sao else None],
    ).but(book_id=found[0][0].id)


def _answer(asked: _Asked, library: Library) -> Reply:
    if reply := _from_own_books(asked, library):
        return reply
    book = _rulebook(library)
    if not asked.paragraph:
        amended = sorted({int(p.split(":")[0]) for rule in book.rows(Rule) for p in rule.paragraphs})
        return cited(
            book,
            [f"Vilken paragraf? Tilläggen ändrar §§ {', '.join(map(str, amended))}."],
            [],
            status=Status.ASK,
        )
    rules = [rule for rule in book.rows(Rule) if asked.covers(rule)]
    shown = _in_force(asked, rules)
    when = f" den {wording.day(asked.day)}" if asked.day else ""
    heading = f"{asked.name}{when or ', senaste lydelse'}"
    if not shown and not asked.scopes:
        # With no general wording to show, those that apply elsewhere are what there is.
        shown = _in_force(replace(asked, scopes=list(book.manifest.scopes)), rules)
        heading = f"{asked.name}{when}: ingen allmän ändring. Det här gäller bara där eller när det anges."
    warnings, choices = _elsewhere(asked, book, [rule for rule in rules if rule not in shown])
    lines: list[str | Foldable]
    if shown:
        lines = [heading, in_turn([provisions.passage(book, rule) for rule in shown])]
        warnings.insert(0, "\nDet som tilläggen inte ändrar står i säos grundtext, som inte finns i böckerna.")
    else:
        why = f"ingen {'' if asked.scopes else 'allmän '}ändring gäller{when}" if rules else "inget tillägg ändrar den"
        lines = [f"{asked.name}: {why}.", "Då gäller säos grundtext, och den finns inte i böckerna."]
    warnings[:0] = own_figures(library, book, shown)
    references = []
    for other in library.shelf.books.values():
        citing = [rule for rule in other.rows(Rule) if other is not book and asked.covers(rule)]
        if citing and (other is library.book or not shown):
            references.append(f"{other.manifest.short_title} hänvisar hit: {'; '.join(rule.title for rule in citing)}.")
            choices += [in_book(provisions.button(rule), other) for rule in citing[:3]]
    if asked.ignored:
        warnings.append(f"Svaret tar inte hänsyn till {wording.all_of(map(wording.quoted, asked.ignored[:8]))}.")
    if shown:
        return cited(book, lines, shown, warnings=warnings, details=references, choices=choices)
    return cited(book, [*lines, if_room(references)], [], warnings=warnings, choices=choices, status=Status.UNKNOWN)


ENTRIES = (
    Lookup(
        name="paragraf",
        summary="regelbokens lydelse för ett datum och en linje",
        examples=("§ 77", "§ 83:2 1953-01-01", "§ 77 tillägg A"),
        read=_read,
        answer=_answer,
    ),
)
