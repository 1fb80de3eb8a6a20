"""The classes that a question names, such as "fyraxlig" or "klass A". A passage on another class is no answer."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Final

from knowledge.books.models.brakes import VehicleBrake
from knowledge.books.models.loads import AxleLimit, EngineLoad, TrainLimit
from knowledge.books.models.prose import Rule
from knowledge.books.models.row import Row
from knowledge.books.models.speeds import Engine
from knowledge.books.search import fold

_COUNTS: Final = {"tva": "2", "tre": "3", "fyr": "4", "fyra": "4", "sex": "6"}
_AXLES, _GROUP = "axlar", "grupp"
# In folded text.
_NAMED: Final = {
    _AXLES: r"\b([0-9]+|tva|tre|fyra?|sex)(?:[ -]?axl(?:ig|ad)|- (?=eller|och))",
    _GROUP: r"grupp(?:en)? (i{1,3}|iv|p[12]|[sgmo])\b",
    "klass": r"\bklass ([a-h])\b",
    "fordon": r"\b([ab])-(?:fordon| (?=och|eller))",
    "arbete": r"\b([a-c])-(?:arbet| (?=och|eller))",
}
_VEHICLES: Final = ("godsvagn", "person", "post", "fang", "resgods", "malm")
_WEIGHT: Final = r"(under )?\b([0-9]+)(?:[.,][0-9]+)? ?t(?:on)?\b(?! last| broms| i broms)"
_DEAD: Final = r"\b(?:o?verksam|kall|dod)\w* \w*lok"
_BRAKES: Final = {
    r"vakuum": "vakuum",
    r"skruv|handbroms": "skruv",
    r"\bp-?(?:broms|lage)|lage[t]? (?:p|perst)\b|persontags?(?:lage|broms)": "p-broms",
    r"\bg-?(?:broms|lage)|lage[t]? (?:g|godst)\b|godstags?(?:lage|broms)": "g-broms",
}


def _named(folded: str) -> dict[str, set[str]]:
    found = {label: re.findall(naming, folded) for label, naming in _NAMED.items()}
    return {label: {_COUNTS.get(each, each) for each in values} for label, values in found.items() if values}


@dataclass(frozen=True)
class Classes:
    folded: str
    named: Mapping[str, Collection[str]]
    engines: Collection[str] = ()

    @classmethod
    def of(cls, question: str, engines: Collection[str] = ()) -> "Classes":
        return cls(fold(question), _named(fold(question)), engines)

    def differ_from(self, text: str) -> bool:
        """Whether it names classes of the same sort, and none of the question's."""
        theirs = _named(fold(text)) if self.named else {}
        return any(theirs[label].isdisjoint(values) for label, values in self.named.items() if label in theirs)

    def rule_out(self, row: Row) -> bool:
        if isinstance(row, Rule):
            return self.differ_from(row.title)
        if isinstance(row, VehicleBrake):
            return not (
                self._fits_axles(row) and self._fits_weight(row) and self._fits_vehicle(row) and self._fits_brake(row)
            )
        if isinstance(row, Engine | EngineLoad):
            return bool(self.engines) and (row.name if isinstance(row, Engine) else row.engine) not in self.engines
        return isinstance(row, AxleLimit | TrainLimit) and self.differ_from(f"{_GROUP} {row.group}")

    def _fits_axles(self, row: VehicleBrake) -> bool:
        counted = re.findall(r"\b([0-9]+|tva|tre|fyra|sex) axlar", self.folded)
        counts = [int(_COUNTS.get(each, each)) for each in (*self.named.get(_AXLES, ()), *counted)]
        if row.min_axles or row.max_axles:
            return not counts or any((row.min_axles or 0) <= count <= (row.max_axles or count) for count in counts)
        return not self.differ_from(row.vehicle)

    def _fits_weight(self, row: VehicleBrake) -> bool:
        weights = re.findall(_WEIGHT, self.folded)
        if len(weights) != 1:
            return True
        [(bound, figure)] = weights
        tonnes = int(figure) - (bound == "under ")
        return (row.min_weight_t or 0) <= tonnes and (row.under_weight_t is None or tonnes < row.under_weight_t)

    def _fits_vehicle(self, row: VehicleBrake) -> bool:
        # "godsvagn (utom malmvagn)" is no row for ore wagons.
        name = fold(row.vehicle).partition("utom")[0]
        if dead := re.search(_DEAD, self.folded):
            other = "ellok" if "anglok" in dead[0] else "anglok" if " el" in dead[0] else None
            return "verksam" in name and not (other and other in name)
        kinds = [kind for kind in (*_VEHICLES, "verksam") if re.search(rf"\bo?{kind}(?!tag)", self.folded)]
        return not kinds or any(re.search(rf"\bo?{kind}", name) for kind in kinds)

    def _fits_brake(self, row: VehicleBrake) -> bool:
        brakes = [printed for typed, printed in _BRAKES.items() if re.search(typed, self.folded)]
        return not (brakes and row.brake) or any(each in fold(row.brake) for each in brakes)
