"""Messages that open with a few words of command, and go on with a text in which nothing is acted on."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Final

from handlers.language.action import Action
from handlers.language.clauses import Clause
from handlers.language.dictation import Dictation
from handlers.language.phrases import listed
from handlers.language.tokens import COURTESY, Shape, tokenize
from handlers.language.words import Scene, Words

_POLITE: Final = f"{COURTESY}, kan du, kan ni, kan nån, kan någon, vill du, skulle du kunna, var snäll och, ok, okej"
_QUOTES: Final = re.compile(r'["\u201c-\u201f\u02ee\u2033\uff02]')


@dataclass(frozen=True)
class Verbatim(Action):
    """An action whose text is kept as typed. It has no cues, since it counts only where it opens a message."""

    # The phrases that it opens with, separated by commas.
    openings: ClassVar[str]
    cues = ""
    may_be_text = True
    lasts = True

    text: str = ""


def has_colon(words: Words) -> bool:
    """Return whether a colon follows the words that are taken."""
    return words.text[words.tokens[max(words.taken)].end :].lstrip(" .").startswith(":")


def text_after(words: Words) -> str:
    """Return all that follows the words that are taken, without the marks or the "att" that lead it in."""
    if not has_colon(words):
        words.take_at("om att, att", words.next)
    text = words.text[words.tokens[max(words.taken)].end :].lstrip(" ,.:;\n").removeprefix("- ").removeprefix("– ")
    return text if text.strip("?!") else ""


def read_verbatim(dictation: Dictation, kinds: Iterable[type[Verbatim]], scene: Scene) -> Clause | None:
    """Read the opening with its numbers in figures, and keep the rest in the speaker's own words."""
    text, tokens, index = dictation.text, tokenize(dictation.text), 0
    while (hit := listed(_POLITE).at(tokens, index)) or (index < len(tokens) and tokens[index].shape is Shape.PAUSE):
        index = hit.last + 1 if hit else index + 1
    for kind in kinds:
        if cue := listed(kind.openings).at(tokens, index):
            words = Words(text, tokens, cue, scene)
            words.use(0, index)
            if isinstance(action := kind.read(words), Verbatim):
                action = replace(action, text=dictation.spoken(action.text))
                return Clause((action,), fault=words.fault, is_pointed=has_colon(words))
    return None


def quoted_whole(text: str) -> str:
    """Return someone's text on one line, within quotes that it cannot close, so that no part passes for the bot's."""
    line = " / ".join(filter(None, map(str.strip, text.splitlines())))
    return f"”{_QUOTES.sub('’', line)}”"
