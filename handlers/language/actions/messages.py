"""A word to a colleague, and the answer to one."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language.action import joined
from handlers.language.lexicon import Doubt, lexicon
from handlers.language.phrases import listed
from handlers.language.roles import ROLE_NAMES
from handlers.language.tokens import Shape
from handlers.language.verbatim import Verbatim, has_colon, text_after
from handlers.language.words import Words
from knowledge.core.addresses import Address, Group
from knowledge.core.roles import Role

_GROUPS: Final = {
    Group.STATIONS: "alla tkl, alla tågklarerare, alla stationer, samtliga tkl, samtliga stationer, stationerna",
    Group.TRAINS: "alla tåg, samtliga tåg, alla förare, all tågpersonal, tågen, förarna",
    Group.EVERYONE: "alla, allihop, allihopa, samtliga, all personal",
}
_ROLES: Final = {
    Role.DISPATCHER: """tkl, tkl:en, tklen, tågklarerare, tågklareraren, tågklarerarna, klareraren, stinsen, stins,
        stationen, grannen, grannarna, grannstationen""",
    Role.CONTROLLER: "tågledare, tågledaren, tågledningen, tl, trafikledningen, trafikledaren",
    Role.DRIVER: "förare, föraren, lokförare, lokföraren",
    Role.GUARD: "tågbefälhavare, tågbefälhavaren, tbfh, konduktör, konduktören",
}
_LONGEST_NAME: Final = 3


def address_name(address: Address) -> str:
    if address.group:
        return {Group.STATIONS: "alla tkl", Group.TRAINS: "alla tåg", Group.EVERYONE: "alla"}[address.group]
    return address.name or joined(address.role and ROLE_NAMES[address.role], address.place, address.train)


def _ends_address(words: Words, index: int) -> bool:
    """Return whether the text plainly begins after a token."""
    after = words.text[words.tokens[index].end :].lstrip(" ")
    return not after or after[0] in ":,\n" or listed("att, och").at(words.tokens, index + 1) is not None


def _station(words: Words, index: int, *, is_led: bool) -> str:
    """Take a place's name. Unless a word leads it in, it may be the first word of the text."""
    match = words.scene.railway.derived(lexicon).places.at(words.tokens, index) if index < len(words.tokens) else None
    if not match or len(match.names) > 1 or match.doubt is Doubt.GUESS:
        return ""
    if not (is_led or _ends_address(words, index + match.length - 1)):
        return ""
    words.use(index, index + match.length - 1)
    return match.names[0]


def _train(words: Words, index: int) -> str:
    label = words.peek("tåg nr, tåget, tåg", index)
    return words.train_at(label.last + 1 if label else index)


def _address(words: Words, index: int) -> Address | None:
    for group, listing in _GROUPS.items():
        if words.take_at(listing, index):
            return Address(group=group)
    role = next((role for role, listing in _ROLES.items() if words.take_at(listing, index)), None)
    is_crew = role in (Role.DRIVER, Role.GUARD) or (not role and words.take_at("personalen, tågpersonalen", index))
    if not role and not is_crew:
        if train := _train(words, index):
            return Address(train=train)
        return Address(Role.DISPATCHER, place) if (place := _station(words, index, is_led=True)) else None
    if has_colon(words) or role is Role.CONTROLLER:
        return Address(role)
    lead = words.peek("i, på, vid, för", index := max(words.taken) + 1)
    index += bool(lead)
    if is_crew:
        return Address(role, train=_train(words, index))
    return Address(role, _station(words, index, is_led=bool(lead)))


def _named(words: Words) -> Address | None:
    """Take the few words before a colon as someone's name."""
    first = words.next
    for last in range(first, min(first + _LONGEST_NAME, len(words.tokens))):
        if words.tokens[last].shape is not Shape.PAUSE and words.text[words.tokens[last].end :].startswith(":"):
            words.use(first, last)
            return Address(name=words.typed(first, last))
    return None


def _addresses(words: Words) -> tuple[Address, ...]:
    found: list[Address] = []
    index = words.next
    while address := _address(words, index):
        found.append(address)
        index = max(words.taken) + 2
        if has_colon(words) or not words.peek("och", index - 1):
            break
    return tuple(found)


@dataclass(frozen=True)
class SendWord(Verbatim):
    openings = """meddela, medela, meddelande till, medd, säg till, säga till, säg åt, säga åt, hälsa, skicka till,
        skicka meddelande till, skicka ett meddelande till, skicka vidare till, skriv till, skriva till, informera,
        underrätta, berätta för, tala om för, info till, vidarebefordra till, till"""
    would = "skicka meddelandet"

    to: tuple[Address, ...] = ()

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if words.cue.phrase == "till":
            to = _addresses(words)
            return cls(text_after(words), to) if to and has_colon(words) else None
        if has_colon(words) or not words.has_left:
            return cls(text_after(words), (Address(Role.DISPATCHER),))
        words.take_at("till", words.next)
        to = _addresses(words) or tuple(filter(None, [_named(words)]))
        return cls(text_after(words), to) if to else None

    def spelled(self) -> str:
        return f"meddela {' och '.join(map(address_name, self.to))}: {self.text}".removesuffix(": ")


@dataclass(frozen=True)
class AnswerWord(Verbatim):
    openings = "svara, svar, skicka som svar"
    would = "skicka svaret"

    # The id of the word that it answers. With none, that is the latest that the speaker got.
    word: int | None = None

    @classmethod
    def read(cls, words: Words) -> "Verbatim | None":
        if not has_colon(words) and (words.cue.phrase == "svar" or words.peek("på, inte, ej", words.next)):
            return None
        named = Words(words.text, words.tokens, words.cue, words.scene)
        if not has_colon(words) and (to := _addresses(named)) and _ends_address(named, max(named.taken)):
            words.use(0, max(named.taken))
            return SendWord(text_after(words), to)
        return cls(text_after(words))

    def spelled(self) -> str:
        return f"svara: {self.text}".removesuffix(": ")
