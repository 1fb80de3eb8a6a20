"""Alarms and stop calls: raising, answering and ending them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, joined
from handlers.language.marks import QUESTION_WORDS, Mark, Marked, mark_at, marks_among
from handlers.language.phrases import Hit, listed
from handlers.language.spots import km_post
from handlers.language.tokens import Shape, bare, pattern, tokenize
from handlers.language.words import Scene, Words

_ALARM: Final = "larm, larmet, nödlarm, nödlarmet, alarm, alarmet"
_OVER: Final = "slut, över, avslutat, avslutas, avsluta, avblåst, avblås, avblåses, häv, hävt, hävs, upphäv"
_ANSWERED: Final = "kvittera, kvitterar, kvitterat, kvitteras, kvitt, mottaget, uppfattat, jag tar, tar"
_FALSE: Final = "falskt, falsk, ångra, ångrar, återkalla, återkallar, återkallas, avbryt, ta tillbaka, tar tillbaka"
_CALL: Final = pattern(
    r"[\W_]*?(?:(?:(?:nöd|a|brand)?l+a+r+m+|lram|lamr|larma(?=\W*$)"
    r"|s\.? ?o\.? ?s|(?:sos)+|may ?day|nödanrop)(?!\w)|🆘|🚨)"
)
_STOP: Final = "stopp, stoppet, stoppen, stoppanrop, stoppanropet, stopporder, stoppordern"
_LIFTING: Final = f"{_OVER}, häva, häver, hävd, upphävt, upphävs, återkalla, återkallas, ångra, avbryt, släpp, ta bort"
_ALL_TRAINS: Final = (
    "alla tåg, alla tågen, alla, samtliga tåg, samtliga, all trafik, all tågtrafik, trafiken, tågen, allt"
)
_STANDS: Final = "står, stannat, stannade, stoppat, stoppade, stillastående, stilla, still"
_WHERE: Final = "vid, i, utanför, framför, före, mellan, på linjen, på bron, ute, tack"
_HEARD: Final = pattern(
    r"(?:(?:ok|okej|uppfattat|förstått|vi|jag|nu|direkt|genast|stannar|stoppar|(?:nöd)?bromsar|saktar in)\b[ ,.!]*)+"
)
_POLITELY: Final = pattern(r"(?:kan (?:du|ni|någon|nån)|(?:du|ni|vi) måste) (stoppa\b.*)")
_MOST_TRAINS: Final = 8


def calls_alarm(text: str) -> bool:
    """Return whether a message opens with the word that raises an alarm, and is not about an earlier one."""
    text = bare(text[:200])
    if not (call := _CALL.match(text)):
        return False
    rest = [t for t in tokenize(text[call.end() :]) if t.shape is Shape.WORD and t.key not in ("nr", "ar", "nu")]
    # "larm slut imorgon" is about ending one, and "larm slut på vatten" is not.
    unmarked = [t for i, t in enumerate(rest) if not mark_at(rest, i)]
    about = listed(f"{_OVER}, {_ANSWERED}, {_FALSE}").at(unmarked, 0)
    if about is None:
        return True
    after = unmarked[about.last + 1 :]
    is_common_word = about.phrase in ("över", "tar", "jag tar") and rest[-1] is not unmarked[about.last]
    return bool(after) and (is_common_word or after[0].key == "pa")


def plain_stop_call(text: str) -> str:
    """Return a message that opens with "stoppa", or nothing. "kan du stoppa 1652?" is an order, and no question."""
    if found := _POLITELY.fullmatch(bare(text)):
        return found[1]
    return text if bare(text).lower().startswith("stoppa ") else ""


@dataclass(frozen=True)
class RaiseAlarm(Action):
    cues = "larm, sos"
    would = "larma alla poster"
    protects = True
    lasts = True

    # The whole message, or nothing when it was only the word for an alarm.
    words: str = ""

    @classmethod
    def of(cls, text: str) -> Self:
        rest = _CALL.sub("", bare(text), count=1) if calls_alarm(text) else text
        return cls(text if any(map(str.isalnum, rest)) else "")

    @classmethod
    def read(cls, words: Words) -> Self | None:
        if not calls_alarm(words.text):
            return None
        words.use(0, len(words.tokens) - 1)
        words.free_text = words.text
        return cls.of(words.text)

    def spelled(self) -> str:
        return "larm"

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        return True


@dataclass(frozen=True)
class AddToAlarm(RaiseAlarm):
    """What the sender of an open alarm says next."""

    @classmethod
    def read(cls, words: Words) -> None:
        return None


@dataclass(frozen=True)
class AboutAlarm(Action):
    cues = _ALARM

    number: int | None = None

    @classmethod
    def saying(cls, verbs: str, words: Words) -> Self | None:
        if not (verb := words.take(verbs)):
            return None
        words.take_before("jag, är, var", verb.first)
        words.take_before("mitt", words.cue.first)
        number = words.number()
        words.is_pointed = True
        return cls(number)


@dataclass(frozen=True)
class AnswerAlarm(AboutAlarm):
    would = "kvittera larmet"

    # What else the message says, for the sender.
    remark: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        answer = cls.saying(_ANSWERED, words)
        is_apart = answer and words.has_left and words.tokens[words.next - 1].shape is Shape.PAUSE
        return replace(answer, remark=free_text.rest(words)) if answer and is_apart else answer

    def spelled(self) -> str:
        return joined("kvittera larm", self.number)


@dataclass(frozen=True)
class EndAlarm(AboutAlarm):
    would = "avsluta larmet och häva dess spärr"

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take("linjen fri, linjen är fri")
        return cls.saying(_OVER, words)

    def spelled(self) -> str:
        return joined("larm", self.number, "slut")


@dataclass(frozen=True)
class WithdrawAlarm(AboutAlarm):
    cues = f"{_ALARM}, falsklarm, falsklarmet, fellarm"
    would = "ta tillbaka larmet som falskt"
    lasts = True

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take_all("det var, det är, förlåt, ursäkta, sorry, oj, ingen fara, jag tryckte fel, tryckte fel")
        if words.cue.phrase.startswith("f"):
            words.is_pointed = True
            return cls(words.number())
        words.take_at("ett", words.cue.first - 2)
        return cls.saying(f"{_FALSE}, fel, inget, av misstag, ett misstag", words)

    def spelled(self) -> str:
        return joined("falsklarm", self.number)


def _trains(words: Words, index: int) -> list[str]:
    """Return the trains that are listed from a token on, as in "tåg 1652 och 1651"."""
    found: list[str] = []
    while len(found) < _MOST_TRAINS:
        lead = [i for i in list(words.left(index))[:4] if not words.peek("och, o, samt, tåg, tåget, nr, för", i)]
        if not lead or not (train := words.train_at(lead[0])):
            break
        words.use(index, lead[0])
        found.append(train)
        index = words.next
    return found


def stopped_name(train: str) -> str:
    return f"tåg {train}" if train else "alla tåg"


@dataclass(frozen=True)
class CallStop(Action):
    """It only holds trains, so it goes ahead unless it is denied or asked."""

    cues = "stoppa, nödstoppa, stanna, stopp, stoppanrop"
    protects = True
    lasts = True

    # Empty for all trains, and None while it is still to be given.
    train: str | None = None
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        is_verb = words.cue.phrase.endswith("stoppa")
        others = list(words.left())
        if words.cue.phrase.startswith("stopp") and not is_verb and any(words.peek(_LIFTING, i) for i in others):
            return []
        if any(words.peek(QUESTION_WORDS, index) for index in others if index < words.cue.first):
            return []
        words.take_all("genast, omedelbart, direkt, nu, nödstopp")
        after = next((i for i in words.left(words.cue.last) if not mark_at(words.tokens, i)), len(words.tokens))
        trains = _trains(words, after)
        is_all = not trains and (words.take_at(_ALL_TRAINS, after) or words.take_at(_ALL_TRAINS, 0))
        if not trains and not is_all and others and others[0] < words.cue.first:
            trains = _trains(words, 0) if len(others) <= 4 else []
        if not trains and not is_all:
            words.take("tåget, tåg")
            return [cls()] if words.cue.phrase == "stoppa" and not words.has_left else []
        is_led = any(index < words.cue.first for index in words.left())
        if not is_verb and (is_led or (words.has_left and words.cue.phrase == "stanna" and "?" in words.text)):
            return []
        words.is_pointed = True
        reason = free_text.rest(words)
        return [cls(train, reason) for train in trains or [""]]

    def spelled(self) -> str:
        return joined("stoppa", "alla tåg" if self.train == "" else self.train)

    def intent(self) -> str:
        return f"stoppa {'ett tåg' if self.train is None else stopped_name(self.train)}"

    def goes_ahead(self, marks: Sequence[Marked], leftover: Sequence[str]) -> bool:
        return all(each.mark not in (Mark.NEGATED, Mark.ASKED) for each in marks)

    def completed(self, words: Words) -> "CallStop | None":
        train = words.train()
        return CallStop(train) if train or words.take(_ALL_TRAINS) else None


@dataclass(frozen=True)
class LiftStop(Action):
    cues = _STOP

    # Empty for the call to all trains, and None for the only one that there is.
    train: str | None = None
    # On a button: it is for this call and no later one.
    number: int | None = None

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        if not words.take(_LIFTING):
            return []
        trains = _trains(words, words.cue.last + 1)
        train = trains[0] if trains else words.train()
        is_all = not train and words.take(_ALL_TRAINS)
        words.take_all("för, av")
        words.take_verb("är")
        words.is_pointed = True
        return [cls(train if train or is_all else None), *map(cls, trains[1:])]

    def spelled(self) -> str:
        return joined("häv stopp", "alla tåg" if self.train == "" else self.train)

    def intent(self) -> str:
        return joined("häva stoppet", self.train is not None and f"för {stopped_name(self.train)}")


@dataclass(frozen=True)
class AnswerStop(Action):
    """A crew's word that its train stands. It is read only from a crew that has been told to stop."""

    cues = "står"
    lasts = True

    km: str = ""
    # What else the message says.
    remark: str = ""
    # None when the crew has heard the call, but does not plainly say either.
    stands: bool | None = True
    # On a button: the newest stop call that it was offered for.
    number: int | None = None

    @classmethod
    def read(cls, words: Words) -> None:
        return None

    @classmethod
    def of(cls, text: str, scene: Scene) -> Self | None:
        """Return the answer, if the message opens with the own train and standing. With any doubt, it is unsaid."""
        if _HEARD.fullmatch(text):
            return cls(remark=text, stands=None)
        words = Words(text, tokenize(text), Hit("", 0, -1), scene)
        leads = "vi, jag, tåget, tåg, loket, har, är, nu, här, helt, ja, japp, ok, okej, uppfattat, så, sådär"
        while words.take_at(leads, words.next) or words.peek(scene.own_train.lower(), words.next):
            words.take_at(scene.own_train.lower(), words.next)
        if not words.take_at(_STANDS, words.next):
            return None
        while words.take_at(f"{_STANDS}, vi, jag, nu, här, helt, kvar, tåget, redan, och väntar", words.next):
            pass
        first, km = words.next, km_post(words)
        rest = list(words.left())
        ends = [i for i, token in enumerate(words.tokens) if token.shape is Shape.PAUSE and i >= first - 1]
        clause = [i for i in rest if i < min(ends, default=len(words.tokens))]
        doubts = marks_among(text, words.tokens, clause if len(rest) > len(clause) + 2 else rest)
        is_other = clause and not words.peek(_WHERE, clause[0])
        if is_other or any(doubts) or any(words.tokens[i].text == "?" for i in ends[:1]):
            return cls(remark=text, stands=False if clause and words.peek("inte, ej", clause[0]) else None)
        return cls(km, text if rest or km else "")

    def spelled(self) -> str:
        return "vi står"
