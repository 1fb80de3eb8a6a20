"""One table of a poster, as rows and columns."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from knowledge.books.importing.grid.cells import (
    ROLES,
    after_change,
    is_direction,
    label_of,
    role_of,
    train_heading,
)
from knowledge.books.importing.grid.notes import as_days, days_in_heading, speaks_of_days
from knowledge.books.importing.poster.areas import Area, is_name, is_title, names_trains
from knowledge.books.importing.poster.phrases import Phrase, columns_of, edges, lines_of

_MOST_ABOVE_TRAINS = 4


def _is_mark(phrase: Phrase) -> bool:
    text = phrase.text
    return len(text) <= 3 and not role_of(text) and not text[0].isdigit() and not (text.isalpha() and is_name(text))


def _are_names(column: list[Phrase]) -> bool:
    """Signatures are no names."""
    names = [phrase.text for phrase in column if is_name(phrase.text)]
    return len(names) * 2 > len(column) and any(len(name) > 2 for name in names)


@dataclass
class Column:
    left: float
    right: float
    has_times: bool = False

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    def distance(self, phrase: Phrase) -> float:
        return max(self.left - phrase.right, phrase.left - self.right, 0)


@dataclass
class Sheet:
    """It takes its phrases out of `free`, which the page's tables share."""

    area: Area
    free: set[Phrase]
    columns: list[Column] = field(default_factory=list)
    rows: list[dict[int, str]] = field(default_factory=list)
    top: float = 0
    doubts: list[str] = field(default_factory=list)
    _size: float = 0
    _pitch: float = 0

    @property
    def edges(self) -> tuple[float, float]:
        return self.columns[0].left, self.columns[-1].right

    @property
    def _timed(self) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.has_times]

    @property
    def _time_edges(self) -> tuple[float, float]:
        return self.columns[self._timed[0]].left, self.columns[self._timed[-1]].right

    def _beside(self, groups: list[list[Phrase]], edge: float, *, has_names: bool) -> list[list[Phrase]]:
        """Return those of the columns, from the times outwards, that belong to the table and not to text around it."""
        kept: list[list[Phrase]] = []
        rows, names = [line[0].y for line in lines_of(self.area.times)], list[Phrase]()
        for group in groups:
            left, right = edges(group)
            gap = min(abs(left - edge), abs(right - edge))
            level = sum(any(abs(phrase.y - y) < 0.3 * self._size for y in rows) for phrase in group)
            is_names = _are_names(group)
            is_short = all(len(phrase.text) <= 7 or label_of(phrase.text) for phrase in group)
            # Halts may be set in from the stations, so far that the two do not overlap.
            fills_in = is_names and names and all(abs(a.y - b.y) > self._size / 2 for a in group for b in names)
            is_trains = all(train_heading(phrase.text) for phrase in group) and level == len(rows)
            if fills_in and gap < 8 * self._size:
                kept[-1] = kept[-1] + group
            elif (is_names or is_trains) and not has_names and (len(group) > 1 or len(rows) == 1):
                kept.append(group)
                has_names, names = True, group
            elif (is_short or is_trains) and level and gap < (6 if has_names else 25) * self._size:
                kept.append(group)
            elif has_names:
                break
            edge = left if right <= edge else right
        return kept if has_names else []

    def _find_columns(self, body: list[Phrase]) -> None:
        timed = [Column(*edges(group), has_times=True) for group in columns_of(self.area.times)]
        between = [phrase for phrase in body if not any(column.distance(phrase) == 0 for column in timed)]
        groups = []
        for group in columns_of(between):
            whole = Phrase((), "", *edges(group)[:1], 0, edges(group)[1], 0, 0)
            is_marks = all(map(_is_mark, group))
            nearest = min(timed, key=lambda column: column.distance(whole))
            if is_marks and nearest.distance(whole) < 1.5 * self._size:
                nearest.left, nearest.right = min(nearest.left, whole.left), max(nearest.right, whole.right)
            else:
                groups.append(group)
        left, right = timed[0].left, timed[-1].right
        inner = [group for group in groups if left < group[0].x < right]
        has_names = any(len(group) > 1 and _are_names(group) for group in inner)
        before = self._beside([g for g in groups[::-1] if g[0].x < left], left, has_names=has_names)
        after = self._beside([g for g in groups if g[0].x > right], right, has_names=has_names or bool(before))
        others = [Column(*edges(group)) for group in (*before, *inner, *after)]
        self.columns = sorted([*timed, *others], key=lambda column: column.left)

    def _column_of(self, phrase: Phrase) -> int | None:
        """Return the phrase's column, or None if it spans several or lies outside the table."""
        touched = [index for index, column in enumerate(self.columns) if column.distance(phrase) == 0]
        if len(touched) > 1:
            # A wide heading may graze its neighbours.
            touched = [i for i in touched if phrase.left < self.columns[i].x < phrase.right] or touched[:1]
            is_beside = not any(self.columns[index].has_times for index in touched)
            if is_beside and len(phrase.text) < 25:
                return max(touched, key=lambda index: self.columns[index].right - self.columns[index].left)
            return touched[0] if len(touched) == 1 else None
        nearest = min(range(len(self.columns)), key=lambda index: self.columns[index].distance(phrase))
        is_inside = self.edges[0] < phrase.x < self.edges[1]
        return nearest if is_inside or self.columns[nearest].distance(phrase) < self._size else None

    def _row(self, line: list[Phrase]) -> dict[int, str]:
        row: dict[int, str] = {}
        for phrase in line:
            if (column := self._column_of(phrase)) is not None and (len(phrase.text) < 45 or phrase.is_time):
                row[column] = f"{row.get(column, '')} {phrase.text}".strip()
                self.free.discard(phrase)
        return row

    def _spread(self, line: list[Phrase]) -> dict[int, str] | None:
        """Return a head's line with each phrase in all the columns that it is centred over, or begins above."""
        timed, found, at = self._timed, dict[int, str](), 0
        for phrase in line:
            fits = [
                (abs((self.columns[timed[first]].x + self.columns[timed[last]].x) / 2 - phrase.x), first, last)
                for first in range(at, len(timed) if phrase is line[0] and len(line) == 1 else min(at + 1, len(timed)))
                for last in range(first, len(timed))
            ]
            miss, first, last = min(fits, default=(self._size * 9, 0, 0))
            if miss > self._size:
                break
            found |= dict.fromkeys(timed[first : last + 1], phrase.text)
            at = last + 1
        else:
            if at == len(timed):
                return found
        starts = [next((i for i in timed if abs(self.columns[i].left - p.left) < self._size), None) for p in line]
        if None in starts or starts[0] != timed[0]:
            return None
        return {i: [p.text for p, start in zip(line, starts, strict=True) if (start or 0) <= i][-1] for i in timed}

    def _head_row(self, line: list[Phrase], is_above_trains: bool) -> dict[int, str]:
        """Days may head several trains, and a train both its Ank and its Avg."""
        left, right = self._time_edges
        over = [phrase for phrase in line if phrase.overlaps(left - self._size, right + self._size)]
        beside = [phrase for phrase in line if phrase not in over]
        columns = [self._column_of(phrase) for phrase in over]
        is_exact = all(
            index is not None and index in self._timed and abs(self.columns[index].x - phrase.x) < self._size
            for index, phrase in zip(columns, over, strict=True)
        )
        is_days = over and all(len(phrase.text) > 2 and days_in_heading(phrase.text) for phrase in over)
        if len(line) == 1 and (is_title(line[0].text) or speaks_of_days(line[0].text)):
            is_centred = min(abs(line[0].x - sum(ends) / 2) for ends in (self.edges, (left, right))) < self._size
            if is_above_trains and (not is_exact or is_centred or not over):
                return {}
        is_spanning = is_days and len(over) < len(self._timed) and (is_above_trains or not is_exact)
        is_pairs = self._has_roles() and len(over) * 2 <= len(self._timed) + 2 and not role_of(line[-1].text)
        if ((is_spanning and len(over) > 1) or (is_pairs and over)) and (spread := self._spread(over)):
            self.free -= set(over)
            return self._row(beside) | {i: days_in_heading(text) if is_days else text for i, text in spread.items()}
        if is_days and not is_exact:
            texts = " och ".join(f"”{phrase.text}”" for phrase in over)
            self.doubts.append(f"det går inte att se vilka tåg som {texts} gäller")
        # A sentence or a title is no train's.
        return self._row([p for p in line if p.size < 1.8 * self._size and not (len(line) == 1 and not is_exact)])

    def _has_roles(self) -> bool:
        return any(sum(role_of(row.get(index, "")) in ROLES for index in self._timed) > 1 for row in self.rows[:2])

    def _near(self, phrase: Phrase) -> bool:
        left, right = self.edges
        return self.area.holds(phrase) and phrase.overlaps(left - self._size, right + self._size)

    def _add_empty_columns(self, line: list[Phrase]) -> None:
        """A train with no times, or only the one that a heading names, must not lend its heading to its neighbour."""
        taken = {self._column_of(p) for p in line if any(column.distance(p) == 0 for column in self.columns)}
        for phrase in line:
            if all(column.distance(phrase) > 0 for column in self.columns) and self._column_of(phrase) in taken - {
                None
            }:
                at = sum(column.left < phrase.left for column in self.columns)
                self.columns.insert(at, Column(phrase.left, phrase.right))
                self.rows = [{index + (index >= at): text for index, text in row.items()} for row in self.rows]
                taken = {index + (index >= at) for index in taken if index is not None}

    def _add_head(self) -> None:
        """Take the lines above the times, up to that of the trains and those close above it."""
        near = [p for p in self.free if p.y < self.top and self._near(p)]
        lines = lines_of(p for p in near if not p.is_turned)[::-1]
        turned = [p for p in near if p.is_turned and p.bottom < self.top + self._size / 2]
        header: int | None = None
        for line in lines:
            gap = self.top - max(phrase.bottom for phrase in line)
            if header is not None and len(self.rows) - header >= _MOST_ABOVE_TRAINS:
                break
            if gap > (2.5 * self._pitch if header is None else 0.9 * self._pitch):
                break
            is_header = header is None and names_trains(line, *self._time_edges)
            if is_header:
                self._add_empty_columns(line)
            row = self._head_row(line, is_above_trains=header is not None or not self._has_header(lines))
            if not row and header is not None:
                break
            self.rows[:0] = [row] * bool(row)
            self.top = min(phrase.top for phrase in line) if row else self.top
            header = len(self.rows) if is_header else header
        close = [p for p in turned if self.top - p.bottom < 1.5 * self._pitch]
        close = [p for p in turned if any(p.top < other.bottom and other.top < p.bottom for other in close)]
        if row := self._row(sorted(close, key=lambda p: p.left if p.words[0].turns == 1 else -p.left)):
            self.rows.insert(0, {index: text.replace("- ", "") for index, text in row.items()})

    def _has_header(self, lines: list[list[Phrase]]) -> bool:
        near = (line for line in lines if 0 < self.top - line[0].y < 5 * self._pitch)
        return any(names_trains(line, *self._time_edges) for line in near)

    def _add_foot(self, bottom: float) -> None:
        """Take the rows below the last time: stations that no train reaches, and what is said of each train."""
        for line in lines_of(p for p in self.free if p.y > bottom and self._near(p) and not p.is_turned):
            texts = [phrase.text for phrase in line]
            is_part = all(self._column_of(p) is not None and len(p.text) < 30 and not p.is_time for p in line)
            is_legend = len(texts[0]) <= 2 and not texts[0].isdigit() and len(texts) == 2 and len(texts[1]) > 8
            is_next = names_trains(line, *self._time_edges) and not all(map(as_days, texts))
            is_alone = len(line) == 1 and (is_title(texts[0]) or not is_name(texts[0]) or is_direction(texts[0]))
            if line[0].y - bottom > 1.4 * self._pitch or not is_part or is_next or is_legend or is_alone:
                break
            if len(line) == 1 and re.search(r"[=:]| \w+ \w+", texts[0]):
                break
            self.rows.append(self._row(line))
            bottom = line[0].y

    def _body_rows(self, body: list[Phrase]) -> None:
        """A name that stands between its arrival and its departure, or on two lines, is given to its rows of times."""
        lines = [line for line in lines_of(body) if any(self._column_of(phrase) is not None for phrase in line)]
        rows = [self._row(line) for line in lines]
        levels, timed = [line[0].y for line in lines], set(self._timed)
        is_timed = [any(phrase.is_time for phrase in line) for line in lines]
        for at, row in enumerate(rows):
            if not row or timed & set(row) or any(after_change(text) is not None for text in row.values()):
                continue
            close = [n for n in (at - 1, at + 1) if 0 <= n < len(rows) and is_timed[n] and set(row).isdisjoint(rows[n])]
            close = [n for n in close if abs(levels[n] - levels[at]) < 0.75 * self._pitch]
            if len(close) == 2:
                for n in close:
                    rows[n] |= row
                row.clear()
        for at in range(len(rows)):
            around = [n for n in (at - 1, at + 1) if 0 <= n < len(rows) and not is_timed[n] and rows[n]]
            around = [n for n in around if abs(levels[n] - levels[at]) < 0.9 * self._size]
            for n in around if is_timed[at] else ():
                if timed.isdisjoint(rows[n]):
                    for index, text in rows[n].items():
                        parts = (text, rows[at].get(index, "")) if n < at else (rows[at].get(index, ""), text)
                        rows[at][index] = " ".join(parts).strip()
                    rows[n].clear()
        self.rows = [row for row in rows if row]

    def _join_heads(self, count: int) -> None:
        """Where the trains are rows, the stations head the columns, and a long name takes several lines."""
        head, timed = self.rows[:count], self._timed
        others = [[text for index, text in row.items() if index not in timed] for row in self.rows[count:]]
        if not all(any(map(train_heading, texts)) for texts in others) or any(
            len({text for text in column if is_name(text) and not train_heading(text)}) == len(others) > 1
            for column in zip(*others, strict=False)
        ):
            return
        names = [row for row in head if any(i in timed and not label_of(text) for i, text in row.items())]
        for above, below in pairwise(names):
            for index, text in above.items():
                below[index] = f"{text} {below.get(index, '')}".strip()
            above.clear()

    def read_body(self) -> bool:
        """Take the rows that have times. Return whether names stand beside or above them."""
        times = self.area.times
        self._size, self._pitch = times[0].size, self.area.pitch
        self.top, bottom = min(time.top for time in times), max(time.bottom for time in times)
        reach = 0.3 * self._size
        body = [p for p in self.free if self.area.holds(p) and self.top - reach < p.y < bottom + reach]
        body = [phrase for phrase in body if not phrase.is_turned]
        arrows = [group for group in columns_of(body) if all(phrase.text in "↓↑▼▲⇓⇑" for phrase in group)]
        self.free.difference_update(*arrows)
        self._find_columns(body := [phrase for phrase in body if phrase in self.free])
        if all(column.has_times for column in self.columns):
            above = [p for p in self.free if 0 < self.top - p.y < 2 * self._pitch and is_name(p.text)]
            if len(self.columns) < 2 or any(all(map(column.distance, above)) for column in self.columns):
                return False
        self._body_rows(body)
        return True

    def read_ends(self) -> None:
        count = len(self.rows)
        self._add_head()
        self._join_heads(len(self.rows) - count)
        self._add_foot(max(time.y for time in self.area.times))
        self.rows = [row for row in self.rows if row]
