"""A rule as the answer to a question: the sentence that answers it first, never without what limits it."""

import re
from collections.abc import Callable, Sequence
from typing import Final

from handlers.replies.fitting import Foldable, Form, size
from handlers.replies.passages import GOES_ON, LIMITING, Passage, Unit, units_of, with_lead_ins

# An opening that says when the whole rule holds.
_GOVERNING: Final = re.compile(r"(?:Gäller|När|Om|Vid|Med|Där|På en|Är|Ska)\b")
_EXCEPTING: Final = re.compile(r"\b(?:undantag\w*|utom|dock|annars|gäller inte|i båda fallen)\b", re.IGNORECASE)
_REQUIRING: Final = re.compile(r"\b(?:krävs|kräver att):$")
_SENTENCE: Final = re.compile(r"(?<=[a-zåäö0-9”)]{2}[.!?])\s+(?=[A-ZÅÄÖ•])")
_LONGEST_LIST: Final = 400
_HAS_CONDITIONS: Final = "Fler villkor står nedan."


def _units(text: str) -> list[Unit]:
    """A list that is one sentence stays whole, unless it is too long for the screen."""
    units: list[Unit] = []
    moved: dict[int | None, int | None] = {None: None}
    for index, unit in enumerate(units_of(text)):
        moved[index], lead_in = len(units), moved[unit.lead_in]
        lines = re.finditer(r".+" if len(unit.text) > _LONGEST_LIST else r"(?s).+", unit.text)
        for line in lines:
            units.append(Unit(unit.start + line.start(), unit.start + line.end(), line[0], lead_in))
            lead_in = lead_in if unit.text.startswith("•") else moved[index]
    return units


def _joined(text: str, units: Sequence[Unit], chosen: set[int]) -> list[str]:
    """Neighbours run on as they do in the rule. After a gap comes a new line, which says so."""
    runs: list[list[int]] = []
    for index in sorted(chosen):
        if runs and runs[-1][-1] == index - 1:
            runs[-1].append(index)
        else:
            runs.append([index])
    parts = [text[units[run[0]].start : units[run[-1]].end] for run in runs]
    lines = (part if number == 0 or part.startswith("•") else f"… {part}" for number, part in enumerate(parts))
    return [line for part in lines for line in part.split("\n") if line]


def _by_need(units: Sequence[Unit], lead: int, relevance: Sequence[float]) -> list[int]:
    """The other sentences as they get room: conditions, exceptions and speeds, then those asked about."""

    def need(index: int) -> tuple[bool, float]:
        text, is_near = units[index].text, abs(index - lead) == 1
        binds = bool(_EXCEPTING.search(text)) or "km/" in text
        is_limit, is_listed = bool(LIMITING.search(text)), units[index].lead_in == lead
        pull = relevance[index] + (0.25 if is_limit else 0) + (0.4 if is_listed else 0) + (0.15 if is_near else 0)
        lead_in = units[index].lead_in
        is_condition = lead_in is not None and bool(_REQUIRING.search(units[lead_in].text))
        return is_condition or (binds and (is_near or len(units) <= 8)), pull

    return sorted((index for index in range(len(units)) if index != lead), key=need, reverse=True)


def excerpt(passage: Passage, relevance: Callable[[str, Sequence[str]], Sequence[float]]) -> Foldable:
    """`relevance` scores the sentences under a title. The title follows the text."""
    units = _units(passage.text)
    scores = relevance(passage.title, [unit.text for unit in units])
    # One that only says when the rule holds comes along in any case, and answers nothing.
    first = 1 if len(units) > 1 and units[0].text.startswith("Gäller") else 0
    lead = max(range(first, len(units)), key=lambda index: (scores[index], -index))
    opening = with_lead_ins(set(), units, lead)
    if _GOVERNING.match(units[0].text) and lead:
        opening.add(0)
    if units[lead].text.endswith(":") and lead + 1 < len(units):
        opening.add(lead + 1)
    foot = [line for line in (passage.validity, passage.title) if line]

    def form(chosen: set[int]) -> Form:
        left = [unit for index, unit in enumerate(units) if index not in chosen]
        if not left and min(opening) == 0:
            return Form([*_joined(passage.text, units, chosen), *foot])
        # What stands before the answer in the rule comes after it here.
        before = {index for index in chosen if index < min(opening)}
        earlier = _joined(passage.text, units, before)
        shown = _joined(passage.text, units, chosen - before)
        shown += [f"Ur samma regel: {earlier[0]}", *earlier[1:]] if earlier else []
        if not left:
            return Form([*shown, *foot])
        more = _HAS_CONDITIONS if any(LIMITING.search(unit.text) for unit in left) else GOES_ON
        return Form([*shown, more, *foot], [f"\n{passage.title}", passage.text])

    def within(room: int) -> Form:
        chosen = opening
        if size((whole := form(set(range(len(units))))).shown) <= room:
            return whole
        for index in _by_need(units, lead, scores) if room > 0 else ():
            wider = with_lead_ins(chosen, units, index)
            if not units[index].text.endswith(":") and size(form(wider).shown) <= room:
                chosen = wider
        if size(form(chosen).shown) <= room:
            return form(chosen)
        # Short of room for all that goes with it, the answer stands alone and says that there are conditions.
        sentences = _SENTENCE.split(units[lead].text)
        _, best = max(zip(relevance(passage.title, sentences), sentences, strict=True), key=lambda pair: pair[0])
        for text in (units[lead].text, best):
            if size(shown := [f"… {text.removeprefix('• ')}", _HAS_CONDITIONS, *foot]) <= room:
                return Form(shown, [f"\n{passage.title}", passage.text])
        # A sentence is never cut, so one that is longer than the screen folds whole.
        return Form([passage.title, *filter(None, [passage.validity]), GOES_ON], [passage.text])

    return Foldable(within)
