"""Lists of places, each in running order, joined into lines."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise


class OrderError(Exception):
    """The lists do not say where a place lies, or they disagree."""

    def __init__(self, place: str) -> None:
        self.place = place


def _one_way(places: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Cut where it turns back."""
    part: dict[str, None] = {}
    for before, place in pairwise(("", *places)):
        if place in part and place != before:
            yield tuple(part)
            part = {before: None}
        part[place] = None
    yield tuple(part)


def _merge(line: list[str], places: tuple[str, ...]) -> list[tuple[str, ...]] | None:
    """Adds to the line what lies on it, and gives the branches. None when they have no stretch in common."""
    at = {place: index for index, place in enumerate(line)}
    common = [place for place in places if place in at]
    if len(common) < 2:
        return None
    if at[common[0]] > at[common[-1]]:
        places, common = places[::-1], common[::-1]
    own = {place: index for index, place in enumerate(places)}
    before, after = places[: own[common[0]] + 1], places[own[common[-1]] :]
    for a, b in reversed(list(pairwise(common))):
        between = places[own[a] + 1 : own[b]]
        if at[a] > at[b] or (between and at[b] > at[a] + 1):
            raise OrderError(between[0] if between else b)
        line[at[b] : at[b]] = between
    if line[-1] == after[0]:
        line += after[1:]
        after = ()
    if line[0] == before[-1]:
        line[:0] = before[:-1]
        before = ()
    return [branch for branch in (before[::-1], after) if len(branch) > 1]


def end_to_end(lines: list[list[str]]) -> list[list[str]]:
    """Return the lines with those joined that end at a place which no other line has."""
    for first, second in combinations(lines, 2):
        shared = set(first) & set(second)
        is_end = shared <= {first[0], first[-1]} and shared <= {second[0], second[-1]}
        if len(shared) == 1 and is_end and sum(not shared.isdisjoint(line) for line in lines) == 2:
            rest = [line for line in lines if line is not first and line is not second]
            more = second if second[0] in shared else second[::-1]
            return end_to_end([first + more[1:] if first[-1] in shared else more[:0:-1] + first, *rest])
    return lines


def joined(lists: Iterable[Sequence[str]], known: Iterable[Sequence[str]] = ()) -> list[list[str]]:
    """The `known` lines come first, and then the longest list. Raises `OrderError`."""
    lines = [list(line) for line in known]
    waiting = sorted(dict.fromkeys(part for each in lists for part in _one_way(each)), key=len, reverse=True)
    for places in waiting:
        branches = next((found for line in lines if (found := _merge(line, places)) is not None), None)
        if branches is not None:
            waiting += branches
        elif len(places) > 1:
            lines.append(list(places))
    return lines
