"""Where on a page each table stands: its row of trains, and which columns are stations, km and times."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from knowledge.books.importing.grid.cells import (
    DITTO,
    ROLES,
    Label,
    after_change,
    is_direction,
    is_filler,
    is_no_station,
    is_stretch,
    label_of,
    minutes_in,
    passes,
    role_of,
    station_in,
    times_in,
    train_heading,
)
from knowledge.books.importing.grid.page import Cells, Page
from knowledge.books.search import heading_key

_ABOUT_TRAINS = (Label.DAYS, Label.TRACK, Label.REMARK, Label.FACT)


@dataclass
class TrainColumns:
    """A train's heading may span an arrival, a departure, a track and a column for marks."""

    heading: str
    first: int
    columns: dict[int, Label | None]
    # Where "ank" and "avg" stand for this train.
    roles: int | None = None


@dataclass
class Block:
    """One column of stations, with the trains that go by it."""

    page: Page
    header: int
    # The rows from just after the table above to just before the next one's head.
    rows: list[int]
    timed: list[int]
    stations: int
    trains: list[TrainColumns]
    beside: dict[Label, int] = field(default_factory=dict)
    roles: list[int] = field(default_factory=list)
    is_numbered: bool = True


def row_label(cells: Cells, skipping: set[int]) -> tuple[Label, int] | None:
    """For a row that says something of each train, and the column where it says what."""
    labels = ((label_of(text), column) for column, text in cells.items() if column not in skipping)
    return next(((label, column) for label, column in labels if label and label in _ABOUT_TRAINS), None)


def only_heads(cells: Cells) -> bool:
    """A row of headings. Beside several Ank and Avg, one may be unknown."""
    labels = list(map(label_of, cells.values()))
    return all(labels) or (
        set(ROLES) <= set(labels) and sum(label in ROLES for label in labels) > 2 * labels.count(None)
    )


def aside(cells: Cells) -> int | None:
    """The column with the label, for a row whose times belong to no station."""
    column = next((c for c, text in cells.items() if len(text) > 3 and text[0].isalpha()), None)
    return column if column is not None and is_no_station(cells[column]) else None


def _timed_cells(page: Page) -> dict[int, set[int]]:
    km = {c for cells in page.rows.values() for c, text in cells.items() if label_of(text) is Label.KM}
    found: dict[int, set[int]] = {}
    for bare in (False, True):
        for number, cells in page.rows.items():
            timed = {c for c, text in cells.items() if c not in km and times_in(text, bare=bare)}
            if (
                timed
                and aside(cells) is None
                and not _says_trains(cells)
                and (row_label(cells, timed) or [None])[0] is not Label.DAYS
            ):
                found[number] = timed
        if found:
            break
    columns: set[int] = set()
    for number, cells in page.rows.items():
        if number not in found and number - 1 in found and (short := _only_minutes(cells, columns)):
            found[number] = short
        columns |= found.get(number, set())
    return dict(sorted(found.items()))


def _only_minutes(cells: Cells, time_columns: set[int]) -> set[int]:
    """Return the columns of a station's row in which no time has its hour. A row of trains has no station."""
    names = [text for column, text in cells.items() if column not in time_columns and not text[0].isdigit()]
    if not names or aside(cells) is not None:
        return set()
    if any(label_of(t) not in (None, *ROLES) or is_stretch(t) or after_change(t) is not None for t in names):
        return set()
    if any(is_direction(text) and not station_in(text).role and not role_of(text) for text in names):
        return set()
    return {column for column, text in cells.items() if column in time_columns and minutes_in(text)}


def _says_trains(cells: Cells) -> bool:
    return any(
        label_of(text) is Label.TRAIN or ((heading := train_heading(text)) and heading.says_train and heading.is_plain)
        for text in cells.values()
    )


def _fit_as_header(cells: Cells, time_columns: set[int]) -> tuple[int, int]:
    """How surely the row names trains, from 0 to 3, and how many."""
    if any(after_change(text) is not None for text in cells.values()):
        return 0, 0
    named = {c for c, text in cells.items() if c in time_columns and (h := train_heading(text)) and h.is_plain}
    others = [text for column, text in cells.items() if column not in named]
    labels = set(map(label_of, others))
    if not named and Label.TRAIN in labels:
        # Names without a figure, which need the label, and which no row of numbers may be passed over for.
        names = [text for column, text in cells.items() if column in time_columns and not label_of(text)]
        return (2, 0) if names and len(set(names)) == len(names) and not any(map(is_direction, names)) else (0, 0)
    if not named or (labels & set(_ABOUT_TRAINS) and not labels & {Label.TRAIN, Label.PLACE, Label.KM}):
        return 0, 0
    if _says_trains(cells):
        return 3, len(named)
    is_headed = all(
        (label_of(text) and not role_of(text)) or is_direction(text) or is_stretch(text) or text.isdigit()
        for text in others
    )
    return (2 if is_headed and len(set(cells.values())) > 1 else 1), len(named)


def _past_the_foot(page: Page, gap: list[int], header: int, first_header: int) -> int:
    """With no empty row to go by, a labelled row is the upper table's unless the first table has one like it on top."""

    def label(number: int) -> Label | None:
        return (row_label(page.rows[number], set()) or [None])[0]

    on_top = {None, *(label(number) for number in page.rows if number < first_header)}
    return next(n for n in gap if n == header or (label(n) in on_top and aside(page.rows[n]) is None))


def _tables(page: Page, timed: dict[int, set[int]]) -> Iterator[tuple[int, list[int]]]:
    """Each header with its rows. Between two tables, the rows go with the upper one up to the first empty row."""
    time_columns, numbers = set().union(*timed.values()), list(page.rows)
    starts: list[tuple[int, int]] = []
    for is_timed, group in groupby(numbers[: numbers.index(max(timed))], key=timed.__contains__):
        gap = [] if is_timed else list(group)
        fit, header = max(((_fit_as_header(page.rows[n], time_columns), n) for n in gap), default=((0, 0), 0))
        if fit[0] > bool(starts):
            after_empty = (n for n in gap if n <= header and n - 1 not in page.rows)
            start = next(after_empty, None) or _past_the_foot(page, gap, header, starts[0][1]) if starts else numbers[0]
            starts.append((start, header))
    ends = [start for start, _ in starts[1:]]
    for (start, header), end in zip(starts, [*ends, numbers[-1] + 1], strict=False):
        yield header, [number for number in numbers if start <= number < end]


def _column_labels(page: Page, header: int, head: list[int]) -> dict[int, Label]:
    """From the rows down to the first time. A row's own label, such as Dagar, heads no column."""
    found: dict[int, Label] = {}
    for number in head:
        labels = {column: label for column, text in page.rows[number].items() if (label := label_of(text))}
        heads_columns = number == header or bool({*labels.values()} & {Label.PLACE, Label.KM, *ROLES})
        found |= {
            column: label
            for column, label in labels.items()
            if label is not Label.TRAIN and (heads_columns or label not in _ABOUT_TRAINS)
        }
    return found


def _is_name(text: str) -> bool:
    name = station_in(text).name
    return any(map(str.isalpha, name)) and not (passes(name) or times_in(text) or name in DITTO or name == "x")


def _station_columns(texts: dict[int, list[str]], labels: dict[int, Label], with_times: set[int]) -> list[int]:
    names = {
        column: {heading_key(station_in(text).name) for text in cells if _is_name(text)}
        for column, cells in texts.items()
        if column not in with_times and labels.get(column) in (None, Label.PLACE)
    }
    headed = [column for column in names if column in labels and names[column]]
    fullest = max(headed or names, key=lambda column: sum(map(len, names[column])), default=None)
    if fullest is None or len(names[fullest]) < 2:
        return []
    return sorted(c for c in names if c in headed or len(names[c] & names[fullest]) * 2 > len(names[fullest]))


def _train_columns(
    header: Cells, texts: dict[int, list[str]], labels: dict[int, Label], with_times: set[int], taken: set[int]
) -> list[TrainColumns]:
    trains: list[TrainColumns] = []
    for column in sorted({*header, *texts} - taken):
        text, label = header.get(column, ""), labels.get(column)
        is_named = bool(text) and not label_of(text) and (column in with_times or bool(train_heading(text)))
        left = trains[-1] if trains and column - 1 in trains[-1].columns else None
        if left and (not is_named or text == left.heading):
            is_track = label is Label.TRACK and column not in with_times
            is_part = (label in ROLES or is_track) and label not in left.columns.values()
            is_marks = column not in with_times and not label and all(len(t) <= 3 for t in texts.get(column, ()))
            if is_part or (is_marks and text in ("", left.heading)):
                left.columns[column] = label or Label.REMARK
                continue
        if is_named or column in with_times:
            trains.append(TrainColumns(text if is_named else "", column, {column: label if label in ROLES else None}))
    return trains


def _is_km(cells: list[str]) -> bool:
    """Distances that run one way. Whole numbers alone may only count the rows, and 10.15 alone may be a time."""
    if len(set(cells)) < 2 or not all(re.fullmatch(r"[-−]?[0-9]{1,4}(?:[.,+][0-9]{1,4})?", text) for text in cells):
        return False
    posts = [float(re.sub("[,+]", ".", text).replace("−", "-")) for text in cells]
    may_be_times = all(re.fullmatch(r"[0-9]{1,2}(?:[.,][0-5][0-9]?)?", text) for text in cells) and min(posts) > 0
    may_be_times |= any(len(text) > 5 and text.startswith(("0.", "0,")) for text in cells)
    return posts in (sorted(posts), sorted(posts, reverse=True)) and any(p % 1 for p in posts) and not may_be_times


def _nearest(column: int, others: list[int]) -> int:
    return min(others, key=lambda other: abs(other - column))


def _roles_for(column: int, roles: list[int], trains: list[int]) -> int:
    """Where "ank" and "avg" stand before the first train, each such column heads the trains after it."""
    before = [role for role in roles if role < column]
    return before[-1] if before and roles[0] < trains[0] and roles[-1] < trains[-1] else _nearest(column, roles)


def _blocks(page: Page, header: int, rows: list[int], timed: dict[int, set[int]]) -> Iterator[Block]:
    body = [number for number in rows if number in timed and number > header]
    if not body:
        return
    with_times = set().union(*(timed[number] for number in body))
    texts: dict[int, list[str]] = {}
    for column, text in (cell for number in body for cell in page.rows[number].items() if not is_filler(cell[1])):
        texts.setdefault(column, []).append(text)
    head = [n for n in rows if n < body[0] and (n <= header or only_heads(page.rows[n]))]
    labels = _column_labels(page, header, head)
    numbered = {column for column, text in page.rows[header].items() if train_heading(text)}
    roles = [
        column
        for column, cells in texts.items()
        if column not in numbered and Counter(bool(role_of(t)) or t in DITTO for t in cells)[True] * 2 > len(cells)
    ]
    stations = _station_columns(texts, labels, with_times | numbered | set(roles))
    beside = {
        column: label
        for column, label in labels.items()
        if label in (Label.KM, Label.SIGNATURE, Label.REMARK) and column not in with_times | numbered
    }
    if Label.KM not in beside.values():
        near = {column + step for column in stations for step in (-2, -1, 1, 2)} - {*page.rows[header]}
        beside |= {c: Label.KM for c in sorted(near) if c not in labels and _is_km(texts.get(c, []))}
    trains = _train_columns(page.rows[header], texts, labels, with_times, {*stations, *roles, *beside})
    if not stations or not trains:
        return
    is_left = stations[0] < trains[0].first

    def owner(column: int) -> int:
        before = [station for station in stations if station < column]
        return before[-1] if is_left and before else _nearest(column, stations)

    for station in stations:
        block = Block(page, header, rows, body, station, [train for train in trains if owner(train.first) == station])
        block.beside = {label: c for c, label in reversed(beside.items()) if _nearest(c, stations) == station}
        block.roles = sorted(column for column in roles if _nearest(column, stations) == station)
        for train in block.trains if block.roles else ():
            same_side = [column for column in block.roles if (column < station) == (train.first < station)]
            train.roles = _roles_for(train.first, same_side or block.roles, [each.first for each in block.trains])
        yield block


def blocks_on(page: Page) -> list[Block]:
    timed = _timed_cells(page)
    tables = _tables(page, timed) if timed else ()
    return [block for header, rows in tables for block in _blocks(page, header, rows, timed)]


def unnumbered_blocks(page: Page) -> list[Block]:
    """Return the tables of a page that names no train. Each begins at headings, or where a station returns."""
    timed = _timed_cells(page)
    columns: set[int] = set().union(*timed.values())
    heads = [
        number
        for number, cells in page.rows.items()
        if number not in timed and Label.PLACE in map(label_of, cells.values())
    ]
    seen: set[str] = set()
    for before, number in pairwise([-1, *timed]):
        between = range(before + 1, number)
        names = {station_in(text).name for column, text in page.rows[number].items() if column not in columns}
        starts_over = any(n not in page.rows for n in between) and any(map(_is_name, seen & names))
        seen |= names
        if (before < 0 or starts_over) and not any(n in between for n in heads):
            above = page.rows.get(number - 1, {})
            if above and (columns.isdisjoint(above) or not all(c in above for c in timed[number])):
                above = {}
            page.rows.setdefault(number - 1, above)
            page.unread.setdefault(number - 1, {})
            heads.append(number - 1)
    page.rows, heads = dict(sorted(page.rows.items())), sorted(heads)
    starts = [min(page.rows, default=0), *(head - (head - 1 not in timed) for head in heads[1:])]
    blocks = [
        block
        for head, start, end in zip(heads, starts, [*starts[1:], max(page.rows, default=0) + 1], strict=False)
        for block in _blocks(page, head, [n for n in page.rows if start <= n < end], timed)
    ]
    for block in blocks:
        block.is_numbered = False
    return blocks if {row for block in blocks for row in block.timed} == {*timed} else []


def has_times(page: Page) -> bool:
    return sum(bool(times_in(text)) for cells in page.rows.values() for text in cells.values()) > 3
