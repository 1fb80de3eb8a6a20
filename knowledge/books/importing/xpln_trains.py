"""XPLN's sheet Trains: each train with its calls, duties, engines and wagons."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import count, product
from string import ascii_lowercase
from typing import Final, TypeAlias

from knowledge.books.importing.xpln_calls import PlannedCall, usable
from knowledge.books.importing.xpln_sheets import Xpln, exact_time, label, number, speed, time, word
from knowledge.books.models.train_names import LONGEST_NAME, number_in, train_name, train_spelling

_SHEET: Final = "Trains"
_WORKINGS: Final = {"job": "crew_duties", "locomotive": "engine_turns", "trainset": "wagon_groups"}
_KINDS: Final = ("traindef", "timetable", "wheel", "group", *_WORKINGS)
# Columns A, G, H, I, J and K.
_NUMBER, _SPEED, _OBJECT, _KIND, _NAME, _REMARK = 0, 6, 7, 8, 9, 10

_Row: TypeAlias = tuple[int, list[str]]


@dataclass
class _Train:
    # Its traindef or, with none, its first row.
    row: int
    cells: list[str]
    name: str
    rows: list[_Row] = field(default_factory=list)

    def of_kind(self, *kinds: str) -> list[_Row]:
        return [(row, cells) for row, cells in self.rows if cells[_KIND] in kinds]


def _name(cell: str) -> str:
    """Empty for what cannot be made a train's name."""
    text = re.sub(r"^\W+(?=[^\W\d])|[?!]", "", re.sub(r" ?[,;|] ?", "/", label(cell)))
    try:
        return str(train_name(text[: LONGEST_NAME - 3].strip()))
    except ValueError:
        return ""


def _rows(xpln: Xpln) -> list[_Row]:
    rows = []
    for row, cells in xpln.rows(_SHEET, 11):
        kind = word(cells[_KIND])
        if kind in _KINDS:
            rows.append((row, [*cells[:_KIND], kind, *cells[_NAME:]]))
        elif kind != "type" and (rows or number(cells[1]) is not None) and cells[_NUMBER] and any(cells[2:]):
            xpln.warn(_SHEET, row, f"radtypen ”{cells[_KIND]}” i kolumn I är okänd; raden hoppas över")
    return rows


def _owner(row: int, cells: list[str], namesakes: list[_Train]) -> _Train:
    """Of the trains with one number: the one that column J names, and else the last one begun."""
    fitting = [train for train in namesakes if train.cells[_NAME] == cells[_NAME]] or namesakes
    return next((train for train in reversed(fitting) if train.row < row), fitting[0])


def _trains(xpln: Xpln) -> list[list[_Train]]:
    """Grouped by what column A calls them. Each traindef starts one."""
    rows = _rows(xpln)
    names = {cell: _name(cell) for cell in {cells[column] for _, cells in rows for column in (_NUMBER, _NAME)}}
    keys = {name: train_spelling(name) for name in names.values()}
    groups: dict[str, list[_Train]] = {}
    defined = {
        row: _Train(row, cells, names[cells[_NUMBER]] or names[cells[_NAME]])
        for row, cells in rows
        if cells[_KIND] == "traindef"
    }
    for train in defined.values():
        groups.setdefault(keys[train.name], []).append(train)
    current, nameless = None, []
    for row, cells in rows:
        current, name = defined.get(row, current), names[cells[_NUMBER]]
        if row in defined or (current and not name and cells[_NAME] in ("", current.cells[_NAME])):
            owner = current
        elif name := name or names[cells[_NAME]]:
            if keys[name] not in groups and current and cells[_NAME] and cells[_NAME] == current.cells[_NAME]:
                xpln.warn(_SHEET, row, f"”{cells[_NUMBER]}” har ingen traindef; raden förs till tåg {current.name}")
                owner = current
            else:
                owner = _owner(row, cells, groups.setdefault(keys[name], [_Train(row, cells, name)]))
        else:
            owner = None
        if owner and owner.name:
            owner.rows.append((row, cells))
        else:
            nameless.append(row)
    xpln.warn_of_all(_SHEET, nameless, "varken kolumn A eller J ger tåget ett namn; det hoppas över")
    return [group for key, group in groups.items() if key]


def _suffixed(name: str) -> Iterator[str]:
    gap = "" if name[-1].isdigit() else " "
    return (name + gap + "".join(letters) for size in count(1) for letters in product(ascii_lowercase, repeat=size))


def _tell_apart(xpln: Xpln, namesakes: list[_Train], taken: set[str]) -> None:
    """By column J where it differs, and else by a letter. The number stays in the name, so that it finds them all."""
    shared = namesakes[0].name
    others = [_name(train.cells[_NAME]) for train in namesakes]
    counts, spare = Counter(map(train_spelling, others)), _suffixed(shared)
    for train, other in zip(namesakes, others, strict=True):
        name = other if number_in(other) == number_in(shared) else _name(f"{shared} {other}")
        if not other or counts[train_spelling(other)] > 1:
            name = shared
        while train_spelling(name) in taken:
            name = next(spare)
        train.name = name
        taken.add(train_spelling(name))
    named = ", ".join(train.name for train in namesakes[:8])
    xpln.warn(_SHEET, namesakes[1].row, f"{len(namesakes)} tåg heter {shared}; de hålls isär som {named}")


def _call(xpln: Xpln, row: int, cells: list[str]) -> PlannedCall | None:
    _, ordinal, station, track, arrives, departs, *_, remark = cells
    place, arrival, departure, track = xpln.place(station), time(arrives), time(departs), label(track)
    if place is None:
        xpln.warn(_SHEET, row, f"stationen ”{station}” är okänd; uppehållet hoppas över")
        return None
    if not (arrival or departure):
        xpln.warn(_SHEET, row, f"tiden i {place} saknas eller går inte att läsa; uppehållet hoppas över")
        return None
    if unread := (not arrival and arrives) or (not departure and departs):
        xpln.warn(_SHEET, row, f"tiden ”{unread}” i {place} går inte att läsa; radens andra tid används")
    if track and track not in xpln.tracks.get(place, {}):
        xpln.warn(_SHEET, row, f"{place} har inget spår {track} i StationTrack")
    times = arrival or departure or "", departure or arrival or ""
    return PlannedCall(row, number(ordinal) or Decimal(0), place, track, times, remark)


def _add_calls(xpln: Xpln, train: _Train) -> None:
    calls = list(filter(None, (_call(xpln, *each) for each in train.of_kind("timetable"))))
    kept = usable(calls)
    rows = {call.row for call, _ in kept}
    for call in calls:
        if call.row not in rows:
            cause = f"tiden går baklänges för tåg {train.name} i {call.place}"
            xpln.warn(_SHEET, call.row, f"{cause}; uppehållet hoppas över")
    for call, times in kept:
        xpln.add("calls", call.row, train.name, call.place, call.track, *times, call.remark)
    if not kept:
        xpln.warn(_SHEET, train.row, f"tåg {train.name} har inga uppehåll, och får ingen tidtabell")


def _add_working(xpln: Xpln, train: _Train, row: int, cells: list[str]) -> None:
    places, times = [xpln.place(cell) for cell in cells[2:4]], [time(cell) for cell in cells[4:6]]
    for cell, value in zip(cells[2:6], (*places, *times), strict=True):
        if cell and not value:
            xpln.warn(_SHEET, row, f"”{cell}” är ingen känd station eller tid; tågets egen används")
    # An empty time is often saved as midnight.
    times = [None, None] if times == ["00:00", "00:00"] else times
    xpln.add(_WORKINGS[cells[_KIND]], row, label(cells[_OBJECT]), train.name, *places, *times, cells[_REMARK])


def _add_train(xpln: Xpln, train: _Train, left_out: dict[str, list[int]]) -> None:
    head = train.cells if train.cells[_KIND] == "traindef" else [""] * len(train.cells)
    other = label(train.cells[_NAME])
    kinds = ", ".join(dict.fromkeys(filter(None, (cells[_OBJECT] for _, cells in train.of_kind("group")))))
    xpln.add(
        "trains", train.row, train.name, "" if other == train.name else other, kinds, speed(head[_SPEED]), head[_REMARK]
    )
    _add_calls(xpln, train)
    for row, cells in train.rows:
        kind, cause = cells[_KIND], ""
        if kind == "job" and not cells[_OBJECT]:
            cause = "job utan id i kolumn H hör inte till någon tjänst, och hoppas över"
        elif kind in _WORKINGS and not (cells[_OBJECT] or cells[_REMARK]):
            cause = f"{kind} utan både id och anmärkning har inget att visa, och hoppas över"
        elif kind in _WORKINGS:
            _add_working(xpln, train, row, cells)
        elif kind == "wheel" and number(cells[_SPEED]):
            cause = "tågens längd (wheel) läses inte, eftersom filen inte säger i vilken enhet den står"
        if kind in ("timetable", *_WORKINGS) and any(re.search(r":..:(?!00)", exact_time(c)) for c in cells[4:6]):
            cause = cause or "tider med sekunder avrundas till närmaste minut"
        if cause:
            left_out.setdefault(cause, []).append(row)


def read_trains(xpln: Xpln) -> None:
    groups = _trains(xpln)
    taken = {train_spelling(group[0].name) for group in groups}
    for group in groups:
        if len(group) > 1:
            _tell_apart(xpln, group, taken)
    left_out: dict[str, list[int]] = {}
    for train in sorted((train for group in groups for train in group), key=lambda train: train.row):
        _add_train(xpln, train, left_out)
    for cause, rows in left_out.items():
        xpln.warn_of_all(_SHEET, rows, cause)
    if "calls" not in xpln.tables:
        xpln.warn(_SHEET, None, "saknas eller har inga uppehåll; boken får ingen tidtabell")
