"""Rules in prose on a small screen: whole sentences show, and the rest folds."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

from handlers.replies.fitting import Foldable, Form, size

_SENTENCE_END: Final = re.compile(r"(?<=[.!?])(?<!\bavd\.)(?<!\bkap\.)(?<!\b[A-ZI]\.)(?<!II\.) +(?=[A-ZÅÄÖ])")
# A sentence that opens like this leans on the one before, and could mislead without it.
_LEANING: Final = re.compile(
    r"(?:Annars|Då|Där|Dock|Men|Sedan|Därefter|Det|Den|De|Detta|Dessa|Deras|Han|Samma|I båda)\b"
    r"|[^.\n]*\b(?:får|ska) (?:den|de|då)\b"
)
# A list item in lower case goes on with the sentence that leads into the list. "a)" opens a case of its own.
_SAME_SENTENCE: Final = re.compile(r"• (?![a-z]\))[a-zåäö]")
# A limit, a prohibition or an exception.
LIMITING: Final = re.compile(
    r"km/h|\b(?:högst|minst|aldrig|bara|endast|utom|dock|undantag\w*|förbjud\w*|måste|krävs)\b"
    r"|\b(?:får|ska|gäller)\b[^.:]*\b(?:inte|ingen|inget|inga)\b|\b(?:ingen|inget|inga)\b[^.:]*\bfår\b|\binte får\b",
    re.IGNORECASE,
)
GOES_ON: Final = "Regeln fortsätter nedan."


@dataclass(frozen=True)
class Passage:
    # Empty when the reply's headline is the title.
    title: str
    text: str
    # When and where it applies. Never parted from the text.
    validity: str = ""


@dataclass(frozen=True)
class Unit:
    """What is shown or folded as one: a list item, or a sentence with those that lean on it."""

    start: int
    end: int
    text: str
    # The index of a unit that it is never shown without: what leads into its list, or the case that its line is on.
    lead_in: int | None


@lru_cache(maxsize=1024)
def units_of(text: str) -> tuple[Unit, ...]:
    spans: list[tuple[int, int, int | None]] = []
    lead_in = None
    for line in re.finditer(r".+", text):
        if spans and _SAME_SENTENCE.match(line[0]):
            spans[-1] = (spans[-1][0], line.end(), spans[-1][2])
            continue
        if line[0].startswith("•"):
            spans.append((*line.span(), lead_in))
            continue
        start, case = line.start(), None
        for gap in _SENTENCE_END.finditer(text, *line.span()):
            if not _LEANING.match(text, gap.end()):
                spans.append((start, gap.start(), case))
                if ": " in text[start : gap.start()]:
                    case = len(spans) - 1
                start = gap.end()
        spans.append((start, line.end(), case))
        lead_in = None if line[0].endswith(".") else len(spans) - 1
    return tuple(Unit(start, end, text[start:end], lead_in) for start, end, lead_in in spans)


def states_speed(sentence: str) -> bool:
    return "km/h" in sentence


def _whole(passage: Passage) -> list[str]:
    return [line for line in (passage.title and f"\n{passage.title}", passage.text, passage.validity) if line]


def _opened(passage: Passage, chosen: Collection[int]) -> Form:
    """Its opening, and later units lifted out. The fold goes on from the first gap, so that it reads in order."""
    units = units_of(passage.text)
    left = [index for index in range(len(units)) if index not in chosen]
    if not left:
        return Form(_whole(passage))
    cut = units[left[0]].start
    lifted = [f"… {units[index].text.removeprefix('• ')}" for index in sorted(chosen) if index > left[0]]
    shown = [passage.title and f"\n{passage.title}", passage.text[:cut].rstrip(), *lifted, GOES_ON, passage.validity]
    folded = [passage.title and f"\n{passage.title}{', forts.' if cut else ', i sin helhet'}", passage.text[cut:]]
    return Form([line for line in shown if line], [line for line in folded if line])


@dataclass(frozen=True)
class _Layout:
    passages: Sequence[Passage]
    # Whether the validity of a passage that is folded whole is shown all the same.
    dated: bool

    def _pointers(self, closed: Sequence[Passage], above: str | None, *, titled: bool) -> Iterator[str]:
        """Lines that tell of the passages folded whole. `above` is the validity of the last one shown, if any."""
        groups: dict[str, list[str]] = {}
        for passage in closed:
            groups.setdefault(passage.validity if titled or self.dated else "", []).append(passage.title)
        for validity, titles in groups.items():
            count = "1 bestämmelse" if len(titles) == 1 else f"{len(titles)} bestämmelser"
            what = f"Se nedan: {'; '.join(titles)}" if titled else f"{count}{'' if above is None else ' till'} nedan"
            yield f"{what}. {'Samma giltighet.' if validity and validity == above else validity}".strip()
            above = validity

    def form(self, chosen: Sequence[Collection[int]], *, titled: bool = False) -> Form:
        shown: list[str] = []
        folded: list[str] = []
        closed, above = [], None
        for passage, units in zip(self.passages, chosen, strict=True):
            if units or not passage.title:
                form, above = _opened(passage, units), passage.validity
            else:
                form = Form((), _whole(passage))
                closed.append(passage)
            shown += form.shown
            folded += form.folded
        pointers = list(self._pointers(closed, above, titled=titled))
        return Form([*shown, "", *pointers] if shown and pointers else [*shown, *pointers], folded)

    def best(self, chosen: Sequence[Collection[int]], room: int) -> Form:
        titled = self.form(chosen, titled=True)
        return titled if size(titled.shown) <= room else self.form(chosen)


def with_lead_ins(chosen: set[int], units: Sequence[Unit], index: int) -> set[int]:
    lead_in = units[index].lead_in
    return {index} | (chosen if lead_in is None else with_lead_ins(chosen, units, lead_in))


def _choose(layout: _Layout, urgent: Callable[[str], bool], room: int) -> list[set[int]]:
    every = [units_of(passage.text) for passage in layout.passages]
    chosen: list[set[int]] = [set() for _ in every]

    def take(number: int, *indexes: int) -> bool:
        before = chosen[number]
        for index in indexes:
            chosen[number] = with_lead_ins(chosen[number], every[number], index)
        if size(layout.form(chosen).shown) <= room:
            return True
        chosen[number] = before
        return False

    for number, units in enumerate(every):
        for index in (index for index, unit in enumerate(units) if urgent(unit.text)):
            take(number, index)
    for number, units in enumerate(every):
        if take(number, *range(len(units))):
            continue
        # Only the first is worth showing in part.
        if number == 0:
            # What leads into a list comes with an item, never alone.
            own = [index for index, unit in enumerate(units) if not unit.text.endswith(":")]
            for index in (index for index in own if index == own[0] or LIMITING.search(units[index].text)):
                take(number, index)
            for index in own:
                if not take(number, index):
                    break
        break
    return chosen


def in_turn(
    passages: Sequence[Passage], *, urgent: Callable[[str], bool] = states_speed, dated: bool = True
) -> Foldable:
    """Passages that are the answer: the `urgent` sentences of them all, then as many whole as there is room for."""
    layout = _Layout(passages, dated)

    def within(room: int) -> Form:
        whole = [line for passage in passages for line in _whole(passage)]
        if size(whole) <= room:
            return Form(whole)
        return layout.best(_choose(layout, urgent, room) if room > 0 else [() for _ in passages], room)

    return Foldable(within)


def attached(passages: Sequence[Passage]) -> Foldable:
    """Passages beside the answer: they fold, but for the sentences that state a speed."""
    chosen = []
    for passage in passages:
        units, kept = units_of(passage.text), set[int]()
        for index in (index for index, unit in enumerate(units) if states_speed(unit.text)):
            kept = with_lead_ins(kept, units, index)
        chosen.append(kept)
    return Foldable(lambda room: _Layout(passages, dated=True).best(chosen, room))
