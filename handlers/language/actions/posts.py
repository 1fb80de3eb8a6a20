"""Taking and leaving a post, and seeing the line."""

from dataclasses import replace
from typing import Self

from handlers.language.action import Action, View, joined
from handlers.language.marks import mark_at
from handlers.language.places import is_plainly_place, lone_place, place_at
from handlers.language.roles import ROLE_NAMES, take_role
from handlers.language.words import Words
from knowledge.core.records import record
from knowledge.core.roles import Role


@record
class TakePost(Action):
    cues = "jag är, jag e, är jag, jag tar över som, tar över som"
    lasts = True

    role: Role
    # A station or a train. Empty for the tågledare, and while it is still to be given.
    key: str = ""
    book_id: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if not (role := take_role(words)):
            return None
        words.take_at("här", words.next)
        words.take("idag, i dag")
        post = cls(role, book_id=words.scene.library.book.id)
        return post.completed(words) or post

    def completed(self, words: Words) -> Self | None:
        if self.role is Role.CONTROLLER:
            return None
        if self.role is not Role.DISPATCHER:
            words.take_at("på, i", words.next)
            return replace(self, key=train) if (train := words.train(words.scene.library.book)) else None
        library = words.scene.library
        books = [library.book, *(book for book in library.shelf.books.values() if book is not library.book)]
        left = list(words.left(words.next))
        known = [index for index in left if is_plainly_place(words, index, library.book)]
        # An unknown word before a known place is left over, and no misspelt station.
        for index in [index for index in left if not known or index >= known[0] or words.meaning(index)]:
            lead = words.peek("i, på, vid, för", index)
            is_ordinary = words.meaning(index) or mark_at(words.tokens, index)
            if not lead and is_ordinary and not any(is_plainly_place(words, index, book) for book in books):
                continue
            if found := place_at(words, index + 1 if lead else index, books):
                words.use(index, index)
                return replace(self, key=found[1], book_id=found[0].id)
        return None

    def spelled(self) -> str:
        return joined("jag är", ROLE_NAMES[self.role], self.key)

    def intent(self) -> str:
        return joined("ge dig posten", ROLE_NAMES[self.role], self.key)


@record
class ShowPost(View):
    cues = "min post, vem är jag, jag är"


@record
class LeavePost(Action):
    cues = "lämna, lämnar, jag slutar, jag går av, går av passet, jag går av passet"
    would = "ta dig från din post"
    lasts = True

    place: str = ""
    unattended: bool = False

    @classmethod
    def read(cls, words: Words) -> Self:
        words.take_all("jag, min")
        words.is_thin = not words.take("posten, post, stationen")
        return cls(lone_place(words), bool(words.take("obevakad")))

    def spelled(self) -> str:
        return joined("lämna", self.place or "posten", self.unattended and "obevakad")


@record
class ShowLine(View):
    cues = "läget, läge, tågläget, tågläge, trafikläget, trafikläge, status"
    also = "visa, hur är, vad är, på linjen"
