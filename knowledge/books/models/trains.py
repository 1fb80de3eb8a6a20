"""The trains that a row applies to: `alla`, `alla utom 28 L | 29` or `1651 | 5301-5308`."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator

_ENTRY = re.compile(r"([0-9]{1,5})(?:\s*[-–—]\s*([0-9]{1,5})(?![0-9/]))?\s*(.*)", re.DOTALL)


@dataclass(frozen=True)
class TrainEntry:
    first: int
    last: int
    condition: str
    text: str


@dataclass(frozen=True)
class TrainSet:
    everything: bool
    # The trains meant or, with `everything`, the exceptions.
    entries: tuple[TrainEntry, ...]

    @classmethod
    def parse(cls, cell: str) -> "TrainSet":
        everything = re.match(r"alla(\s+utom\b|$)", cell, re.IGNORECASE)
        entries = []
        for part in filter(None, map(str.strip, cell[everything.end() if everything else 0 :].split("|"))):
            if not (match := _ENTRY.fullmatch(part)) or re.match(r"[,;]?\s*[0-9]", match[3]):
                raise ValueError("ska vara ”alla”, ”alla utom …” eller tågnummer åtskilda med |")
            entries.append(TrainEntry(int(match[1]), int(match[2] or match[1]), match[3], part))
        return cls(bool(everything), tuple(entries))

    def naming(self, train: int) -> list[TrainEntry]:
        return [entry for entry in self.entries if entry.first <= train <= entry.last]

    def may_include(self, train: int) -> bool:
        """An exception with a condition, such as Saturdays only, leaves the train in on other days."""
        named = self.naming(train)
        return all(entry.condition for entry in named) if self.everything else bool(named)


def _valid(cell: str) -> str:
    TrainSet.parse(cell)
    return cell


Trains = Annotated[str, AfterValidator(_valid)]
