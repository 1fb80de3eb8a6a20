"""A book's attached documents."""

from dataclasses import dataclass
from typing import Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.words import Words


@dataclass(frozen=True)
class ShowDocuments(View):
    cues = "dokument, dokumenten, instruktioner, instruktionerna, instruktionen, bilagor, bilagorna, bifogade dokument"
    also = "visa, lista, vilka, finns, alla, våra"
    may_be_text = True


@dataclass(frozen=True)
class ExplainAttaching(View):
    cues = "bifoga, ersätt dokument"

    @classmethod
    def read(cls, words: Words) -> Self:
        words.unbroken()
        return cls()


@dataclass(frozen=True)
class RemoveDocument(Action):
    cues = """ta bort dokument, ta bort dokumentet, radera dokument, radera dokumentet, ta bort instruktion,
        ta bort instruktionen, ta bort bilaga, ta bort bilagan"""
    would = "ta bort dokumentet {name}"

    # Its title, its file, or its number in the list.
    name: str = ""
    # On a button: the book that it was offered for.
    book_id: str = ""

    @classmethod
    def read(cls, words: Words) -> Self:
        return cls(free_text.rest(words))

    def spelled(self) -> str:
        return joined("ta bort dokument", self.name)
