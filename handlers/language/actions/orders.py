"""What is done with an order once it is written."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language import free_text
from handlers.language.action import Action, View, joined
from handlers.language.actions.trips import train_after
from handlers.language.words import Words

_ORDER: Final = "order, ordern, ordrar, ordrarna, orderna"


@dataclass(frozen=True)
class ShowOrders(View):
    cues = f"{_ORDER}, ordrer, pdf, skriv ut, har alla kvitterat, vem har kvitterat"

    number: int | None = None

    @classmethod
    def read(cls, words: Words) -> Self | None:
        number = words.number()
        words.take_all("visa, mina, order, som pdf, pdf")
        return None if number is None and words.cue.phrase in ("pdf", "skriv ut") else cls(number)

    def spelled(self) -> str:
        return joined("order", self.number)


@dataclass(frozen=True)
class Acknowledge(Action):
    cues = "kvittera, kvitterar, kvitteras, kvitterad, kvitterade, kvitt, s 6, mottagen, mottagna"
    lasts = True

    number: int | None = None
    # As in "kvittera S10 nr 1". It must be the order's.
    form: str = ""

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        words.take("s 6")
        if words.cue.phrase.startswith("mottag") and not any(words.peek(_ORDER, index) for index in words.left()):
            return []
        form = words.form_name()
        if words.cue.first and words.tokens[words.cue.first - 1].text == words.scene.own_train:
            words.train_at(words.cue.first - 1)
        numbers = words.numbers()
        words.take_all(f"{_ORDER}, jag")
        words.take_verb("är")
        return [cls(number, form) for number in numbers] or [cls()]

    @property
    def is_vague(self) -> bool:
        return self.number is None

    def spelled(self) -> str:
        return joined("kvittera", self.number)

    def intent(self) -> str:
        return f"kvittera order {self.number}" if self.number else "kvittera en order"

    def completed(self, words: Words) -> "Acknowledge | None":
        return Acknowledge(number) if (number := words.number()) else None


@dataclass(frozen=True)
class HandOver(Action):
    cues = """lämnad, lämnade, lämnat, överlämnad, överlämnade, överlämnat, uppläst, upplästa, delgiven, delgivna,
        har fått, gav"""
    lasts = True

    number: int
    # Empty when the order is to one train only.
    train: str = ""
    how: str = ""
    form: str = ""

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        form = words.form_name()
        if not words.take(_ORDER) and not form:
            return []
        train = train_after(words, "till föraren på, till förare, till personalen på, till, för")
        if words.cue.phrase == "har fått" and not (train := train or words.train_at(next(words.left(), 0))):
            return []
        trains = [train]
        while train and (link := words.peek("och, o, samt", words.next)) and (other := words.train_at(link.last + 1)):
            words.use(link.first, link.last)
            trains.append(other)
        numbers = words.numbers()
        how = words.take("på papper, skriftligt, skriftligen, muntligt, muntligen, per telefon, per radio")
        words.take_verb("är, har")
        words.take_before("jag, har", words.cue.first)
        return [cls(number, each, how.phrase if how else "", form) for each in trains for number in numbers]

    def spelled(self) -> str:
        return joined("order", self.number, "lämnad", self.train and f"till {self.train}", self.how)

    def intent(self) -> str:
        return joined("anteckna att order", self.number, "är lämnad", self.train and f"till tåg {self.train}")


@dataclass(frozen=True)
class Withdraw(Action):
    cues = "återkalla, återkallar, återkallas, återta, makulera, makuleras, häv, hävs, upphäv, upphävs, stryk"
    would = "återkalla order {number}"

    number: int
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        numbers = words.numbers() if words.take(_ORDER) or words.has_form_name() else []
        words.take_before("jag", words.cue.first)
        # In "1, 2 vagnar står kvar" the last number may open the reason.
        is_closed = len(numbers) == 1 or any(words.tokens[index].key == "och" for index in words.taken)
        reason = free_text.reason(words) if is_closed else ""
        return [cls(number, " ".join(reason.split())) for number in numbers]

    def spelled(self) -> str:
        return f"återkalla order {self.number}"


@dataclass(frozen=True)
class Numbered(Action):
    """A verb and the number of an order."""

    number: int

    @classmethod
    def read(cls, words: Words) -> Self | None:
        words.take(_ORDER)
        return None if (number := words.number()) is None else cls(number)


@dataclass(frozen=True)
class Replace(Numbered):
    cues = "ersätt"
    would = "börja på en order som ersätter order {number}"
    lasts = True

    def spelled(self) -> str:
        return f"ersätt order {self.number}"


@dataclass(frozen=True)
class Execute(Numbered):
    cues = "verkställ"
    would = "verkställa order {number}"

    def spelled(self) -> str:
        return f"verkställ {self.number}"


@dataclass(frozen=True)
class Consent(Action):
    cues = "medge, medger, medges"
    would = "medge begäran {number}"

    number: int

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        words.is_thin = words.cue.phrase != "medge"
        words.take_all("begäran, jag")
        return [cls(number) for number in words.numbers()]

    def spelled(self) -> str:
        return f"medge {self.number}"


@dataclass(frozen=True)
class Decline(Action):
    cues = "avslå, avslår, avslås"
    would = "avslå begäran {number}"
    lasts = True

    number: int
    reason: str = ""

    @classmethod
    def read(cls, words: Words) -> list[Self]:
        words.take_at("begäran", words.next)
        words.take_at("begäran", words.cue.first - 2)
        before, numbers = set(words.taken), words.numbers()
        if len(numbers) > 1 and not any(words.tokens[index].key == "och" for index in words.taken):
            # "avslå 1, 1652 ska fram först"
            words.taken = before
            numbers = [number for number in [words.number()] if number is not None]
        reason = free_text.rest(words) if numbers else ""
        return [cls(number, reason) for number in numbers]

    def spelled(self) -> str:
        return f"avslå {self.number}"


@dataclass(frozen=True)
class ShowRequest(View):
    cues = "begäran"

    number: int = 0

    @classmethod
    def read(cls, words: Words) -> Self | None:
        return None if (number := words.number()) is None else cls(number)

    def spelled(self) -> str:
        return f"begäran {self.number}"
