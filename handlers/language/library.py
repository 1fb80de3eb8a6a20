"""The books that a message is read against, and the names that they go by."""

import re
from dataclasses import dataclass

from handlers.language.lexicon import near, slips_allowed
from handlers.language.tokens import keys, tokenize
from knowledge.books.book import Book
from knowledge.books.store import Shelf


@dataclass(frozen=True)
class Library:
    shelf: Shelf
    # The user's book, or the one that the message names.
    book: Book


def _names(book: Book) -> set[tuple[str, ...]]:
    return {keys(name) for name in (book.id, book.manifest.short_title, *book.manifest.aliases)}


def named_book(text: str, shelf: Shelf) -> tuple[Book | None, str]:
    """The book that "… i bok 1931" puts a question to, and the question without those words."""
    tokens = tokenize(text) if "bok" in text.lower() else []
    for index, token in enumerate(tokens):
        if token.key not in ("bok", "boken"):
            continue
        rest = tuple(token.key for token in tokens[index + 1 :])
        found = [
            (len(name), book)
            for book in shelf.books.values()
            for name in book.derived(_names)
            if rest[: len(name)] == name
        ]
        if found:
            length, book = max(found, key=lambda pair: (pair[0], keys(pair[1].id) == rest[: pair[0]]))
            first = index - 1 if index and tokens[index - 1].key in ("i", "enligt", "ur") else index
            question = f"{text[: tokens[first].start]} {text[tokens[index + length].end :].lstrip(':,')}".strip()
            if not re.fullmatch(
                r"\W*(?:(?:byt|byta|välj|valj|till|hej|tack|exportera|återställ)\W*)*", question, re.IGNORECASE
            ):
                return book, question
    return None, text


def find_book(name: str, shelf: Shelf) -> Book | None:
    by_name = {"".join(key): book for book in reversed(list(shelf.books.values())) for key in book.derived(_names)}
    by_name |= {"".join(keys(book.id)): book for book in shelf.books.values()}
    typed = "".join(keys(name))
    close = near(typed, list(by_name), slips_allowed(typed) if typed.isalpha() else 0)
    return by_name[close[0][0]] if close else None
