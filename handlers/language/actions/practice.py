"""Beginning and ending a practice, and letting its clock run ahead."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language.action import Action, Bare, joined
from handlers.language.actions.posts import TakePost
from handlers.language.roles import ROLE_NAMES, take_role
from handlers.language.tokens import pattern
from handlers.language.words import Words
from knowledge.core.roles import Role

_OPTIONS: Final = "frö, seed, slumpfrö, med, kl, klockan, från kl"
_TIME: Final = pattern(r"(?:från )?[0-9]{1,2}[:.][0-9]{2}")
_SEED: Final = pattern(r"(?:med )?(?:frö|seed|slumpfrö) ?([0-9]{1,9})")


@dataclass(frozen=True)
class StartPractice(Action):
    cues = "övning, öva, starta övning, börja övning, börja öva, ny övning, övningsläge, jag vill öva"
    would = "starta en övning"

    # None leaves the choice to the bot.
    post: TakePost | None = None
    seed: int | None = None
    # HH:MM
    start: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if any(token.key.startswith(("slut", "avslut")) for token in words.tokens):
            return None
        words.take_at("som", words.next)
        role = take_role(words)
        named = TakePost(role or Role.DISPATCHER, book_id=words.scene.library.book.id)
        # The post is read from the words before the seed and the time.
        options = next(
            (i for i in words.left() if words.peek(_OPTIONS, i) or _TIME.match(words.text, words.tokens[i].start)),
            len(words.tokens),
        )
        head = Words(words.text, words.tokens[:options], words.cue, words.scene)
        head.taken = words.taken
        post = named.completed(head) or (named if role else None)
        words.fault = head.fault
        seed, start = words.match(_SEED), words.time()
        if start:
            words.take("från")
        return cls(post, int(seed[1]) if seed else None, start)

    def spelled(self) -> str:
        post = self.post and joined(ROLE_NAMES[self.post.role], self.post.where)
        return joined("övning", post, self.start and f"kl. {self.start}", self.seed is not None and f"frö {self.seed}")


@dataclass(frozen=True)
class EndPractice(Bare):
    cues = """övning slut, övningen slut, övningen är slut, slut på övningen, avsluta övning, avsluta övningen,
        sluta öva, slutar öva, slutar vi öva, sluta övningen, avbryt övning, avbryt övningen, stoppa övningen"""
    would = "avsluta övningen"
    lasts = True


@dataclass(frozen=True)
class RunAhead(Bare):
    cues = "spola fram, spola, snabbspola, nästa händelse"
    would = "spola fram övningen"
