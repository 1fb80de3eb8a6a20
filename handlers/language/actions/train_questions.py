"""Questions about one train, and about who holds the posts. Their wordings are in examples/trains.txt."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Final

from handlers.language.action import View, joined
from handlers.language.words import Words


class Topic(StrEnum):
    IN = auto()
    OUT = auto()
    # Whether it is still at a station.
    THERE = auto()
    STOPPED = auto()
    LATE = auto()
    ON_TIME = auto()
    ARRIVES = auto()
    LEAVES = auto()
    NEXT_STOP = auto()
    CLEARED = auto()
    MEETS = auto()
    ORDERS = auto()


_WORDINGS: Final = {
    Topic.IN: "är {} inne",
    Topic.OUT: "har {} gått",
    Topic.THERE: "står {} kvar",
    Topic.STOPPED: "har {} stannat",
    Topic.LATE: "är {} sen",
    Topic.ON_TIME: "är {} i tid",
    Topic.ARRIVES: "när kommer {}",
    Topic.LEAVES: "när går {}",
    Topic.NEXT_STOP: "var stannar {} nästa gång",
    Topic.CLEARED: "hur långt har {} klart",
    Topic.MEETS: "var möter {}",
    Topic.ORDERS: "vilka order har {}",
}


@dataclass(frozen=True)
class _Learnt(View):
    cues = ""

    @classmethod
    def read(cls, words: Words) -> None:
        return None


@dataclass(frozen=True)
class AskAboutTrain(_Learnt):
    topic: Topic
    train: str
    # The place named after "från", and any other.
    start: str = ""
    place: str = ""
    # It is so put that "ja" or "nej" answers it.
    is_yes_or_no: bool = False

    def spelled(self) -> str:
        where = (self.start and f"från {self.start}", self.place and f"i {self.place}")
        return joined(_WORDINGS[self.topic].format(self.train), *where)


@dataclass(frozen=True)
class AskSpeed(_Learnt):
    train: str

    def spelled(self) -> str:
        return f"hur fort får {self.train} köra"


@dataclass(frozen=True)
class ShowStaff(View):
    cues = """vem är i tjänst, vilka är i tjänst, poster, posterna, bemanning, bemanningen, lediga tjänster,
        vilka tjänster är lediga, lediga stationer, vilka stationer är lediga, vilka stationer är obemannade"""
    also = "visa, nu, idag, i dag"

    # The station or the train that is asked about.
    key: str = ""


@dataclass(frozen=True)
class OfferPosts(View):
    cues = "ta en post, ta post, välj post, välj en post, lediga poster"

    # The speaker has asked as a crew does, and is on no train.
    is_for_crew: bool = False
