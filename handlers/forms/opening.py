"""The forms, and the words that open each."""

import re
from functools import cache

from handlers.catalogue import catalogue
from handlers.forms.form import Form
from handlers.language.tokens import bare, pattern
from knowledge.core.effects import Effect


@cache
def forms() -> dict[str, Form]:
    """Longest name first, so that "S5 mt" is not taken for S5."""
    forms = [entry for entry in catalogue().entries if isinstance(entry, Form)]
    return {form.name: form for form in sorted(forms, key=lambda form: -len(form.name))}


@cache
def opening_of(name: str) -> re.Pattern[str]:
    form = forms()[name]
    spelt = r"[ -]?".join(re.findall(r"[0-9]+|[^\W\d]+", name)) + (
        r"(?:-order)?$" if form.bare_only else r"(?:-order)?"
    )
    return pattern(
        rf"(?:(?:ny|skriv|order|blankett|en) )*(?:{'|'.join(filter(None, (spelt, form.also)))})(?!(?<=\w)\w)"
    )


def form_for(effect: type[Effect]) -> Form | None:
    """Return the form that has the effect. A procedure goes first, since it gives all the orders that are needed."""
    able = (form for form in forms().values() if form.achieves(effect) is not None)
    return min(able, key=lambda form: form.confirmed, default=None)


def line_after(form: Form, text: str) -> str:
    """Return what follows the form's name, unless that is only thanks or punctuation."""
    opening = opening_of(form.name).search(text)
    line = text[opening.end() :].strip() if opening else ""
    return line if bare(line) else ""


def form_named(text: str) -> Form | None:
    text = bare(text)
    return next((form for form in forms().values() if opening_of(form.name).match(text)), None)
