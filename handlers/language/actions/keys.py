"""Master keys, out and back."""

from dataclasses import dataclass
from typing import Final, Self

from handlers.language.action import Action, joined
from handlers.language.words import Words

_KEY: Final = "nyckel, nyckeln, huvudnyckel, huvudnyckeln, k 16"


def _keyed_train(words: Words) -> str:
    words.take("k 16")
    if train := words.train():
        words.take("till, från")
    return train


@dataclass(frozen=True)
class LendKey(Action):
    cues = _KEY
    would = "lämna ut en huvudnyckel till tåg {train}"

    train: str

    @classmethod
    def read(cls, words: Words) -> Self | None:
        return cls(train) if words.take("lämna ut, lämnar ut, ut") and (train := _keyed_train(words)) else None

    def spelled(self) -> str:
        return f"nyckel ut {self.train}"


@dataclass(frozen=True)
class ReturnKey(Action):
    cues = _KEY
    would = "anmäla huvudnyckeln åter"
    lasts = True

    train: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        back = words.take("lämna åter, lämna in, lämna tillbaka, återlämna, åter, in, tillbaka")
        words.take_verb("är")
        return cls(_keyed_train(words)) if back else None

    def spelled(self) -> str:
        return joined("nyckel åter", self.train)


@dataclass(frozen=True)
class AcknowledgeKey(Action):
    cues = _KEY
    would = "kvittera huvudnyckeln"
    lasts = True

    train: str = ""

    @classmethod
    def read(cls, words: Words) -> Self | None:
        return cls(_keyed_train(words)) if words.take("kvittera, kvitterar") else None

    def spelled(self) -> str:
        return joined("kvittera nyckel", self.train)
