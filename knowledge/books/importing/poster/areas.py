"""Which of a page's times make one table. They are cut apart where other stations or other trains begin."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from knowledge.books.importing.grid.cells import (
    Label,
    after_change,
    is_direction,
    is_event,
    is_stretch,
    label_of,
    role_of,
    station_in,
    train_heading,
)
from knowledge.books.importing.grid.notes import days_in_heading, name_in_heading
from knowledge.books.importing.poster.phrases import Phrase, columns_of, edges, lines_of


@dataclass(frozen=True)
class Area:
    """A table's times, and how far to either side the rest of it may lie."""

    times: list[Phrase]
    left: float = -math.inf
    right: float = math.inf

    @property
    def pitch(self) -> float:
        """The usual distance between two rows."""
        lines = [line[0] for line in lines_of(self.times)]
        steps = sorted(b.y - a.y for a, b in pairwise(lines))
        return min(steps[len(steps) // 3] if steps else math.inf, 3.5 * median(time.size for time in self.times))

    def holds(self, phrase: Phrase) -> bool:
        return self.left <= phrase.x < self.right


def is_name(text: str) -> bool:
    """Tell whether it may be a station's name or, where the trains are rows, a train's."""
    name = station_in(text).name
    return name[:1].isupper() and len(name) > 1 and len(name.split()) <= 4 and not role_of(name)


def is_title(text: str) -> bool:
    return bool(days_in_heading(text) or name_in_heading(text) or (is_stretch(text) and re.search("[–—→>]| - ", text)))


def names_trains(line: list[Phrase], left: float, right: float) -> bool:
    """Tell whether the line heads the columns of times between the two edges."""
    above = [phrase.text for phrase in line if phrase.overlaps(left, right)]
    beside = [phrase.text for phrase in line if not phrase.overlaps(left, right)]
    if any(after_change(text) is not None or is_event(text) for text in (*above, *beside)):
        return False
    if {Label.TRAIN, Label.PLACE, Label.KM} & set(map(label_of, beside)):
        return True
    numbered = [text for text in above if (heading := train_heading(text)) and heading.is_plain]
    if any(text.lower().startswith("tåg") for text in numbered):
        return True
    if any(is_name(text) or label_of(text) for text in beside if not is_title(text) and not is_direction(text)):
        return False
    return bool(numbered) or sum(len(text) > 2 and is_name(text) for text in above) > 1


def _names_beside(times: list[Phrase], others: list[Phrase], left: float, right: float) -> tuple[float, float] | None:
    """Return the edges of the names that stand between `left` and `right`, if most of the times' rows have one."""
    rows = [line[0] for line in lines_of(times)]
    within = [phrase for phrase in others if left <= phrase.left and phrase.right <= right]
    level = [[phrase for phrase in within if abs(phrase.y - row.y) < 0.9 * row.size] for row in rows]
    names = [[phrase for phrase in row if is_name(phrase.text) and len(phrase.text) > 2] for row in level]
    named = sum(bool(found) or any(role_of(p.text) for p in row) for found, row in zip(names, level, strict=True))
    if len({phrase.text for row in names for phrase in row}) < min(2, len(rows)) or named < 0.7 * len(rows):
        return None
    return edges(phrase for row in names for phrase in row)


def _side_by_side(area: Area, others: list[Phrase]) -> list[Area]:
    """Stations between two groups of times begin a new table, unless they serve both."""
    columns = columns_of(area.times)
    groups = [list(columns[0])]
    for index, column in enumerate(columns[1:], 1):
        gap = edges(columns[index - 1])[1], edges(column)[0]
        ahead = [time for later in columns[index:] for time in later]
        if _names_beside(ahead, others, *gap) or _names_beside(groups[-1], others, *gap):
            groups.append([])
        groups[-1] += column
    if len(groups) == 1:
        return [area]
    first, last = edges(groups[0]), edges(groups[-1])
    reach = 25 * area.times[0].size
    if _names_beside(groups[0], others, max(area.left, first[0] - reach), first[0]):
        cut = first[1] + groups[0][0].size
    elif _names_beside(groups[-1], others, last[1], min(area.right, last[1] + reach)):
        cut = last[0] - groups[-1][0].size
    elif len(groups) > 2 and len(middle := columns_of(groups[1])) > 1:
        gaps = [(edges(a)[1], edges(b)[0]) for a, b in pairwise(middle)]
        cut = sum(max(gaps, key=lambda gap: gap[1] - gap[0])) / 2
    else:
        return [area]
    parts = [time for time in area.times if time.x < cut], [time for time in area.times if time.x >= cut]
    return [Area(parts[0], area.left, cut), Area(parts[1], cut, area.right)] if all(parts) else [area]


def _one_below_another(area: Area, others: list[Phrase]) -> list[Area]:
    lines, pitch = lines_of(area.times), area.pitch
    (left, right), size = edges(area.times), area.times[0].size
    near = [phrase for phrase in others if phrase.overlaps(left - 15 * size, right + size)]
    parts = [list(lines[0])]
    for above, below in pairwise(lines):
        between = lines_of(p for p in near if above[0].y + size / 2 < p.y < below[0].y - size / 2)
        levels = [above[0].y, *(line[0].y for line in between), below[0].y]
        is_apart = max(b - a for a, b in pairwise(levels)) > 2.6 * pitch
        is_titled = any(len(line) == 1 and (is_title(line[0].text) or line[0].size > 1.15 * size) for line in between)
        if is_apart or is_titled or any(names_trains(line, left, right) for line in between):
            parts.append([])
        parts[-1] += below
    return [replace(area, times=times) for times in parts]


def _cut(area: Area, others: list[Phrase]) -> Iterator[Area]:
    top, bottom = min(time.top for time in area.times), max(time.bottom for time in area.times)
    others = [phrase for phrase in others if area.holds(phrase) and phrase.bottom > top and phrase.top < bottom]
    parts = _side_by_side(area, others)
    if len(parts) == 1 and len(parts := _one_below_another(area, others)) == 1:
        yield area
        return
    for part in parts:
        yield from _cut(part, others)


def _is_km(time: Phrase, headings: list[Phrase]) -> bool:
    return any(heading.y < time.y and heading.overlaps(time.left, time.right) for heading in headings)


def areas_on(phrases: list[Phrase]) -> list[Area]:
    """Return the tables in reading order. Times such as 10,05 and 1005 count only on a page that has no others."""
    upright = [phrase for phrase in phrases if not phrase.is_turned]
    km = [phrase for phrase in upright if label_of(phrase.text) is Label.KM]
    times = [phrase for phrase in upright if phrase.is_time and not (":" not in phrase.text and _is_km(phrase, km))]
    if len(times) < 4:
        bare = [
            phrase for phrase in upright if re.fullmatch(r"(?:\w )?[012]?[0-9][ ,]?[0-5][0-9](?: ?\D)?", phrase.text)
        ]
        times = bare if len(bare) > 5 else times
    taken = set(times)
    found = _cut(Area(times), [phrase for phrase in upright if phrase not in taken]) if times else ()
    return [area for area in found if len(area.times) > 1]
