"""The initials or name that a report ends in."""

import re
from collections.abc import Container
from typing import Final

from handlers.language.lexicon import Doubt, lexicon
from handlers.language.marks import Mark, marks_among
from handlers.language.words import Words

_NAME: Final = r"[A-ZÅÄÖ][a-zåäöé]{1,19} [A-ZÅÄÖ][\w.]{0,19}|[^\W\d][\w.]{0,19}"
_SIGNED: Final = re.compile(rf"(?:\s/+ ?|\b(?i:sign|signatur|mvh)[.:]? )({_NAME})")
_INITIALS: Final = re.compile(r"(?:[A-ZÅÄÖ]\.?){2,3}")
_NO_INITIALS: Final = "fel, obs, sos"


def _are_bare_initials(words: Words, first: int, typed: str) -> bool:
    """With no slash before them, capitals may as well be a place, or a word in a message typed in capitals."""
    place = words.scene.railway.derived(lexicon).places.at(words.tokens, first)
    is_other_word = (place and place.doubt is Doubt.NONE) or words.peek(_NO_INITIALS, first)
    return (
        bool(_INITIALS.fullmatch(typed)) and not is_other_word and not words.text[: words.tokens[first].start].isupper()
    )


def take_signature(words: Words, after: int, commands: Container[str]) -> str:
    """It must be all that is left, stand after the token `after`, and be none of the words in `commands`."""
    left = list(words.left())
    if not left or left[0] < after or any(words.tokens[index].key in commands for index in left):
        return ""
    typed, end = words.typed(left[0], left[-1]), words.tokens[left[-1]].end
    marks = {each.mark for each in marks_among(words.text, words.tokens, left)}
    signed = _SIGNED.search(words.text, words.tokens[after].end, end)
    if signed and signed.end() == end and signed.start() <= words.tokens[left[0]].start:
        typed = signed[1]
        # "/EV" is someone's initials, but "/EJ" is not worth the risk.
        is_signature = not marks or (Mark.NEGATED not in marks and bool(_INITIALS.fullmatch(typed)))
    else:
        is_signature = not marks and _are_bare_initials(words, left[0], typed)
    if is_signature:
        words.use(left[0], left[-1])
    return typed if is_signature else ""
