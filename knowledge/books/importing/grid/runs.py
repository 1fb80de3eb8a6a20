"""A train's column as its calls, in running order."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from knowledge.books.checks.problems import Problem
from knowledge.books.importing.grid.blocks import TrainColumns
from knowledge.books.importing.grid.cells import (
    ROLES,
    Label,
    Numbers,
    is_direction,
    is_event,
    is_filler,
    label_of,
    passes,
    times_in,
    train_heading,
)
from knowledge.books.importing.grid.notes import Legend, as_days, speaks_of_days
from knowledge.books.importing.grid.page import Spot
from knowledge.books.importing.grid.stations import Station, Table
from knowledge.books.lookups.timetable import difference, minutes
from knowledge.books.models.cells import clock_time
from knowledge.books.models.train_names import train_spelling


@dataclass(slots=True)
class Time:
    text: str
    minute: int
    role: Label | None
    spot: Spot


@dataclass(slots=True)
class Halt:
    place: str
    times: list[Time] = field(default_factory=list)
    track: str = ""
    remarks: list[str] = field(default_factory=list)
    arrival: Time | None = None
    departure: Time | None = None


@dataclass
class Run:
    name: str
    spot: Spot
    halts: list[Halt] = field(default_factory=list)
    days: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@lru_cache(maxsize=4096)
def _minute(text: str) -> int:
    return minutes(str(clock_time(text)))


def numbers_in(table: Table) -> Numbers:
    """Typed times keep their closing zero, so 11.3 is a time only where none has one."""
    rows = table.block.page.rows
    cells = {rows[row].get(train.first, "") for row in table.block.timed for train in table.block.trains}
    if any(re.fullmatch(r"0[.,][0-9]{4,}", cell) for cell in cells):
        return Numbers.FRACTIONS
    is_typed = any(re.fullmatch(r"[0-9]+(?::.*|[.,][0-9]0)|0[0-9][.,].*", cell) for cell in cells)
    is_short = any(re.fullmatch(r"[0-9]{1,2}(?:[.,][0-5])?", cell) for cell in cells)
    return Numbers.DECIMALS if is_short and not is_typed else Numbers.NOTHING


@dataclass
class RunReader:
    table: Table
    legend: Legend
    numbers: Numbers
    problems: list[Problem]
    _warned: set[str] = field(default_factory=set)

    def _warn_once(self, spot: Spot, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.problems.append(spot.problem(message, warning=True))

    def _explained(self, text: str, spot: Spot) -> Iterator[str]:
        for meaning, is_unknown in self.legend.explained(text):
            if is_unknown:
                self._warn_once(spot, f"tecknet ”{meaning}” förklaras inte, och står kvar som anmärkning")
            yield meaning

    def _describe(self, run: Run, text: str, spot: Spot, label: Label = Label.REMARK, heading: str = "") -> None:
        """Running days where the text or its marks give them, and otherwise a remark."""
        is_plain = not self.legend.meaning(text) and (as_days(text) or (label is Label.FACT and heading))
        text = re.sub(r"^([0-9]{2}:[0-9]{2}):00$", r"\1", text)
        for meaning in [text] if is_plain else self._explained(text, spot):
            if days := as_days(meaning) if label is not Label.FACT or not heading else "":
                run.days.append(days)
                continue
            run.remarks.append(
                f"{heading.rstrip(':')}: {meaning}" if heading and label is not Label.REMARK else meaning
            )
            if label is Label.DAYS or speaks_of_days(meaning):
                self._warn_once(
                    spot,
                    f"”{meaning[:60]}” läses som anmärkning och inte som trafikdagar; "
                    "skriv dagar som ”lör sön”, ”mån-fre” eller ”6/6”",
                )

    def _read_cell(self, halt: Halt, text: str, role: Label | None, spot: Spot) -> None:
        if found := times_in(text, self.numbers, bare=True):
            roles = ROLES if len(found.times) == 2 else (found.role or role,)
            try:
                halt.times += [Time(t, _minute(t), r, spot) for t, r in zip(found.times, roles, strict=True)]
            except ValueError as error:
                self.problems.append(spot.problem(f"”{text}” {error}"))
            if found.marks:
                halt.remarks += self._explained(found.marks, spot)
        elif passes(text):
            halt.remarks.append("passerar")
        elif meaning := self.legend.meaning(text) or (text if is_event(text) else ""):
            halt.remarks.append(meaning)
        else:
            cause = "är inget klockslag; skriv till exempel 11:05, eller | där tåget passerar"
            self.problems.append(spot.problem(f"”{text[:40]}” {cause}"))

    def _halt(self, station: Station, train: TrainColumns) -> Halt:
        page, halt = self.table.block.page, Halt(station.name)
        for row in station.rows:
            for column, label in train.columns.items():
                if not (text := page.take(row, column)) or is_filler(text):
                    continue
                if label is Label.TRACK:
                    halt.track = text
                elif label is Label.REMARK:
                    halt.remarks += self._explained(text, Spot(page, row, column))
                else:
                    role = label or station.rows[row] or self.table.role(row, train.roles)
                    self._read_cell(halt, text, role, Spot(page, row, column))
        for row, label, heading in station.about:
            for text in dict.fromkeys(page.take(row, column) for column in train.columns):
                if label is Label.TRACK and text and not is_filler(text):
                    halt.track = text
                elif text and not is_filler(text):
                    halt.remarks.append(f"{heading.rstrip(':')} {text}".strip())
        if halt.times and station.marks:
            halt.remarks += self._explained(station.marks, station.spot)
        return halt

    def _marked_downwards(self, train: TrainColumns) -> bool | None:
        """Which way "ank" and "avg" are set out, if they stand beside the train."""
        if train.columns[train.first]:
            return None
        if role := self.table.role(next(iter(self.table.stations[0].rows)), train.roles):
            return role is Label.DEPARTURE
        upper = (next(iter(station.rows)) for station in self.table.stations if len(station.rows) == 2)
        role = next(filter(None, (self.table.role(row, train.roles) for row in upper)), None)
        return None if role is None else role is Label.ARRIVAL

    def _settle(self, halt: Halt, *, downwards: bool, against_marks: bool) -> None:
        times = halt.times
        if len(times) > 2:
            cause = f"{halt.place} har fler än två tider för samma tåg; skriv stationens namn på var sin rad"
            self.problems.append(times[2].spot.problem(cause))
        if len(times) == 1:
            is_arrival = times[0].role is Label.ARRIVAL and not against_marks
            halt.arrival, halt.departure = (times[0], None) if is_arrival else (None, times[0])
            return
        first, second = times[:2] if downwards else times[1::-1]
        if (first.role, second.role) == ROLES[::-1] and not (
            against_marks and difference(second.minute, first.minute) >= 0
        ):
            first, second = second, first
        halt.arrival, halt.departure = first, second

    def _in_order(self, run: Run, halts: list[Halt], train: TrainColumns) -> list[Halt]:
        steps = [difference(b.times[0].minute, a.times[0].minute) for a, b in pairwise(halts)]
        forward, marked = sum((step > 0) - (step < 0) for step in steps), self._marked_downwards(train)
        downwards = forward > 0 if forward else marked is not False
        if marked not in (None, downwards) and len(halts) == 2:
            self._warn_once(run.spot, f"tåg {run.name} läses åt andra hållet än ank och avg anger; se över tiderna")
        for halt in halts:
            self._settle(halt, downwards=downwards, against_marks=marked not in (None, downwards))
        halts = halts if downwards else halts[::-1]
        first, last = halts[0], halts[-1]
        if len(halts) > 1 and len(first.times) == 1:
            first.arrival, first.departure = None, first.times[0]
        if len(halts) > 1 and len(last.times) == 1:
            last.arrival, last.departure = last.times[0], None
        return halts

    def _says_something(self, text: str) -> bool:
        """Not just a heading, such as "Avg" or "Läs nedåt". A lone letter is a mark or a day."""
        if not text or is_filler(text):
            return False
        is_heading = label_of(text) in (*ROLES, Label.TRAIN, Label.TRACK) or is_direction(text)
        return len(text) == 1 or bool(self.legend.meaning(text)) or not is_heading

    def _named(self, train: TrainColumns) -> Run:
        block = self.table.block
        spot, heading = Spot(block.page, block.header, train.first), train_heading(train.heading)
        name, rest = (heading.name, heading.rest) if heading else (" ".join(train.heading.split()), "")
        if re.search(r"[0-9][^\W\d]$", name) and name[-1] in self.legend.meanings:
            name, rest = name[:-1], f"{name[-1]}\n{rest}"
        run = Run(name, spot)
        for part in filter(None, map(str.strip, rest.split("\n"))):
            self._describe(run, part, spot)
        for row, label, title in self.table.about:
            for text in dict.fromkeys(block.page.take(row, column) for column in train.columns):
                if text != train.heading and self._says_something(text):
                    self._describe(run, text, Spot(block.page, row, train.first), label, title)
        for text, where in self.legend.of_trains.get(train_spelling(name), ()):
            self._describe(run, text, where)
        for column in train.columns:
            block.page.take(block.header, column)
        return run

    def read(self, train: TrainColumns) -> Run | None:
        run, halts = self._named(train), [self._halt(station, train) for station in self.table.stations]
        timed = [halt for halt in halts if halt.times]
        if not run.name:
            cause = "kolumnen har tider men inget tågnummer; skriv numret här, eller Km om det är kilometertal"
            self.problems.append(run.spot.problem(cause))
            return None
        if not timed:
            self.problems.append(run.spot.problem(f"tåg {run.name} har inga tider och tas inte med", warning=True))
            return None
        run.halts = self._in_order(run, timed, train)
        # A call needs a time, so these go with the train.
        untimed = [halt for halt in halts if halt.remarks and not halt.times]
        for remark in dict.fromkeys(remark for halt in untimed for remark in halt.remarks):
            places = ", ".join(halt.place for halt in untimed if remark in halt.remarks)
            run.remarks.append(f"Passerar {places}" if remark == "passerar" else f"{places} (ingen tid): {remark}")
        return run
