"""The forms that a railway uses, and the words that open each."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Final

from handlers.catalogue import catalogue
from handlers.catalogue.entries import Entry
from handlers.forms.form import DEFINITION, Answers, Form
from handlers.forms.own_forms import defined_by, own_forms
from handlers.language.tokens import bare, pattern
from knowledge.books.book import Book
from knowledge.books.models.forms import form_key
from knowledge.core.effects import Effect, Meet, MovedMeet, SpeedLimit

# The definition of a procedure as it is without säo.
GENERAL: Final = "general"


def _longest_first(listed: Iterable[Form]) -> list[Form]:
    """So that "S5 mt" is not taken for S5."""
    return sorted(listed, key=lambda form: -len(form.name))


@cache
def forms() -> dict[str, Form]:
    """Return the bundled forms."""
    return {form.name: form for form in _longest_first(e for e in catalogue().entries if isinstance(e, Form))}


def _as_used(form: Form, book: Book) -> Form:
    return form if book.follows_sao else form.general or form


def forms_of(book: Book) -> list[Form]:
    """Return the forms that a railway uses, its own first."""
    return [*book.derived(own_forms), *(_as_used(form, book) for form in forms().values() if form.is_used_in(book))]


def entries_of(book: Book) -> list[Entry]:
    """Return the catalogue with the railway's forms in place of the bundled."""
    used = {form.name: form for form in forms_of(book)}
    bundled = (used.get(e.name, e) if isinstance(e, Form) else e for e in catalogue().entries if e.is_used_in(book))
    return [*book.derived(own_forms), *bundled]


def form_of(name: str, answers: Answers) -> Form:
    """Return the form that a draft or an order was written on, whatever has become of it in the book."""
    definition = answers.get(DEFINITION)
    if definition and definition != GENERAL:
        return defined_by(definition)
    return (definition and forms()[name].general) or forms()[name]


@lru_cache(maxsize=1024)
def _opening(name: str, also: str, bare_only: bool) -> re.Pattern[str]:
    spelt = r"[ -]?".join(re.findall(r"[0-9]+|[^\W\d]+", name)) + (r"(?:-order)?$" if bare_only else r"(?:-order)?")
    return pattern(rf"(?:(?:ny|skriv|order|blankett|en) )*(?:{'|'.join(filter(None, (spelt, also)))})(?!(?<=\w)\w)")


def opening_of(form: Form) -> re.Pattern[str]:
    return _opening(form.name, form.also, form.bare_only)


def form_for(effect: type[Effect], book: Book) -> Form | None:
    """Return the form that has the effect: the railway's own, or else a procedure, which gives all its orders."""
    own = book.derived(own_forms)
    able = (form for form in forms_of(book) if form.achieves(effect) is not None)
    found = min(able, key=lambda form: (form not in own, form.confirmed), default=None)
    # A new meet of two trains replaces their earlier one.
    if effect is MovedMeet and (found is None or found.confirmed) and (meet := form_for(Meet, book)) in own:
        return meet
    return found


def line_after(form: Form, text: str) -> str:
    """Return what follows the form's name, unless that is only thanks or punctuation."""
    opening = opening_of(form).search(text)
    line = text[opening.end() :].strip() if opening else ""
    return line if bare(line) else ""


def form_named(text: str, book: Book) -> Form | None:
    """Return the form that the text opens. A hidden one is found too, so that it can be refused by its name."""
    text, used = bare(text), forms_of(book)
    taken = {form_key(form.name) for form in used}
    hidden = [form for form in forms().values() if form_key(form.name) not in taken]
    found = next((form for form in _longest_first([*used, *hidden]) if opening_of(form).match(text)), None)
    # Its other openings are words of an order, which one of the railway's own forms may take.
    if found and found in hidden and found.also and re.match(found.also, text, re.I) and line_after(found, text):
        able = (form_for(effect, book) for effect in (SpeedLimit, MovedMeet) if found.achieves(effect) is not None)
        return None if any(able) else found
    return found
