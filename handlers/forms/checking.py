"""The faults in a book's forms that only the chat can tell: a name that is a command, or no bundled form's."""

from collections.abc import Iterator
from dataclasses import replace

from handlers.catalogue import catalogue
from handlers.forms.opening import forms
from handlers.language.answers import short_answer
from handlers.language.phrases import listed
from handlers.language.tokens import keys, tokenize
from knowledge.books.book import Book
from knowledge.books.checks.problems import Problem
from knowledge.books.models.forms import ALL_FORMS, OwnForm, form_key


def _is_command(name: str) -> bool:
    """Whether the name is a command or a question's word, or opens as a command does."""
    known, tokens = catalogue(), tokenize(name)
    if any(form_key(name) == form_key(form.name) for form in forms().values() if form.confirmed):
        return False
    openings = [*(kind.cues for kind in known.does), *(kind.openings for kind in known.verbatim)]
    openings += [entry.name for entry in known.entries if not (entry.name in forms() and forms()[entry.name].confirmed)]
    hits = filter(None, (listed(each).at(tokens, 0) for each in openings))
    # The K of K3 is no word.
    word_ends = {index for index, token in enumerate(tokens) if not name[token.end : token.end + 1].isalnum()}
    return bool(
        any(hit.last in word_ends for hit in hits)
        or any(
            keys(name)[:1] == (opening,) for each in openings for opening in listed(each).by_opening if name.isalpha()
        )
        or short_answer(name)
        or ((word := known.vocabulary.words.get(keys(name))) and (len(name) > 1 or word.role))
        or any(command.pattern.fullmatch(name) for command in known.commands)
    )


def check_forms(book: Book) -> Iterator[Problem]:
    for row in book.rows(OwnForm):
        if _is_command(row.name):
            cause = f"”{row.name}” är ett kommando eller ord som boten redan använder; välj ett annat namn, som K3"
            yield Problem.at(row, cause, "name")
    names = sorted(form.name for form in forms().values() if form.writes)
    for name in book.manifest.hidden_forms:
        if form_key(name) not in (*ALL_FORMS, *map(form_key, names)):
            cause = f"”{name[:40]}” är ingen medföljande blankett, och döljs inte; välj alla, eller {', '.join(names)}"
            yield replace(Problem("book.toml", cause, column="hidden_forms"), warning=True)
