"""Fixed phrases among a message's tokens."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from handlers.language.tokens import Token, tokenize
from handlers.language.vocabulary import phrases


@dataclass(frozen=True)
class Hit:
    # As it is listed.
    phrase: str
    # Token indexes.
    first: int
    last: int


def _is_typed(token: Token, word: Token) -> bool:
    """Dots may be left out but not changed: "far" may be "får", and "för" may not."""
    letters = zip(token.text.lower(), word.text, strict=False)
    return token.key == word.key and all(typed == listed or typed not in "åäö" for typed, listed in letters)


class Phrases:
    def __init__(self, listing: str) -> None:
        self.by_opening: dict[str, list[tuple[str, list[Token]]]] = {}
        for phrase in sorted(phrases(listing), key=len, reverse=True):
            words = tokenize(phrase)
            self.by_opening.setdefault(words[0].key, []).append((phrase, words))

    def at(self, tokens: Sequence[Token], index: int) -> Hit | None:
        """The longest that starts at a token."""
        if not 0 <= index < len(tokens):
            return None
        for phrase, words in self.by_opening.get(tokens[index].key, ()):
            run = tokens[index : index + len(words)]
            if len(run) == len(words) and all(map(_is_typed, run, words)):
                return Hit(phrase, index, index + len(words) - 1)
        return None


@cache
def listed(listing: str) -> Phrases:
    """From phrases separated by commas."""
    return Phrases(listing)
