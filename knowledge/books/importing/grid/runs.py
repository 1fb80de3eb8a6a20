"""A train's column as its calls, in running order."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from knowledge.books.checks.problems import Problem
from knowledge.books.files.pdfs import UNKNOWN_SIGN
from knowledge.books.importing.grid.blocks import TrainColumns
from knowledge.books.importing.grid.cells import (
    ROLES,
    Label,
    Numbers,
    after_change,
    is_direction,
    is_event,
    is_filler,
    label_of,
    minutes_in,
    passes,
    times_in,
    train_heading,
)
from knowledge.books.importing.grid.notes import Legend, speaks_of_days
from knowledge.books.importing.grid.page import Spot
from knowledge.books.importing.grid.stations import Station, Table
from knowledge.books.lookups.timetable import clock, difference, minutes
from knowledge.books.models.cells import clock_time, is_past_24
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
    # The places where its column has a mark but no time.
    passed: list[str] = field(default_factory=list)

    @property
    def is_after_midnight(self) -> bool:
        """Whether it sets out at a time such as 24.05."""
        return is_past_24(min(self.halts[0].times, key=lambda time: time is not self.halts[0].arrival).text)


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
    whole = [cell for cell in cells if cell.isdecimal()]
    hours = {int(cell[:-3]) for cell in cells if re.fullmatch(r"[0-9]{1,2}[.,][0-9]{2}", cell)}
    if hours and any(len(cell) == 2 and not min(hours) - 3 <= int(cell) <= max(hours) + 3 for cell in whole):
        # They are minutes without their hour, unless some other time has lost its zero.
        is_short = any(re.fullmatch(r"[0-9]{1,2}[.,][0-5]", cell) for cell in cells)
    return Numbers.DECIMALS if is_short and not is_typed else Numbers.NOTHING


@dataclass
class RunReader:
    table: Table
    legend: Legend
    numbers: Numbers
    problems: list[Problem]
    _warned: set[str] = field(default_factory=set)
    # By row and column: the times that are printed without their hour, with it.
    _whole: dict[tuple[int, int], str] = field(default_factory=dict)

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
        is_plain = not self.legend.meaning(text) and (self.legend.days_in(text) or (label is Label.FACT and heading))
        text = re.sub(r"^([0-9]{2}:[0-9]{2}):00$", r"\1", text)
        for meaning in [text] if is_plain else self._explained(text, spot):
            if days := self.legend.days_in(meaning) if label is not Label.FACT or not heading else "":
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

    def _add_hours(self, train: TrainColumns) -> None:
        """Minutes alone are the first such after the time before them, in the way that the train runs."""
        rows = self.table.block.page.rows
        columns = [column for column, label in train.columns.items() if label in (None, *ROLES)]
        cells = [(r, c, rows[r].get(c, "")) for s in self.table.stations for r in s.rows for c in columns]
        if self.numbers is not Numbers.NOTHING or not any(minutes_in(text) for _, _, text in cells):
            return
        known: dict[tuple[int, int], int] = {}
        for row, column, text in cells:
            with suppress(ValueError):
                known |= {(row, column): _minute(found.times[-1])} if (found := times_in(text, bare=True)) else {}
        cells = [cell for cell in cells if cell[:2] in known or minutes_in(cell[2])]
        forward = sum(difference(b, a) for a, b in pairwise(known.values()))
        downwards = forward > 0 if forward else self._marked_downwards(train)
        downwards = cells[0][:2] in known if downwards is None else downwards
        # A column that is read upwards may still have its hours where the eye meets them first.
        for ordered, step in ((cells, 1), (cells[::-1], -1)) if downwards else ((cells[::-1], 1), (cells, -1)):
            now = None
            for row, column, text in ordered:
                if (row, column) in known:
                    now = known[row, column]
                elif now is not None and (short := minutes_in(text)):
                    now = known[row, column] = now + step * (step * (short[0] - now) % 60)
                    self._whole[row, column] = f"{clock(now)} {short[1]}"

    def _read_cell(self, halt: Halt, text: str, role: Label | None, spot: Spot) -> None:
        if found := times_in(self._whole.get((spot.row, spot.column), text), self.numbers, bare=True):
            roles = ROLES if len(found.times) == 2 else (found.role or role,)
            try:
                halt.times += [Time(t, _minute(t), r, spot) for t, r in zip(found.times, roles, strict=True)]
            except ValueError as error:
                self.problems.append(spot.problem(f"”{text}” {error}"))
            if found.marks:
                halt.remarks += self._explained(found.marks, spot)
        elif passes(text):
            halt.remarks.append("passerar")
        elif self.legend.meaning(text):
            halt.remarks += self._explained(text, spot)
        elif is_event(text):
            halt.remarks.append(text)
        elif spot.page.is_poster and not re.search(f"[0-9{UNKNOWN_SIGN}]", text):
            halt.remarks.append(text)
            self._warn_once(spot, f"”{text[:40]}” är inget klockslag, och står kvar som anmärkning")
        else:
            cause = "är inget klockslag; skriv till exempel 11:05, eller | där tåget passerar"
            self.problems.append(spot.problem(f"”{text[:40]}” {cause}"))

    def _halt(self, station: Station, train: TrainColumns, rows: range) -> Halt:
        page, halt = self.table.block.page, Halt(station.name)
        for row in filter(rows.__contains__, station.rows):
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
        for row, label, heading in (each for each in station.about if each[0] in rows):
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
        if not block.is_numbered:
            name, rest = "", train.heading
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

    def _parts(self, train: TrainColumns) -> dict[int, Run]:
        """Return the column's trains, by the row where each begins. One that takes over has the first one's days."""
        page, first = self.table.block.page, self._named(train)
        parts = {0: first}
        for row in self.table.changes:
            text = " ".join(dict.fromkeys(filter(None, (page.take(row, column) for column in train.columns))))
            spot, text = Spot(page, row, train.first), after_change(text) or text
            if heading := train_heading(text):
                kind, _, number = heading.name.rpartition(" ")
                is_kind = len(kind) > 3 and first.name.isdigit()
                parts[row] = Run(number if is_kind else heading.name, spot, days=[*first.days])
                for said in filter(None, (kind * is_kind, heading.rest.strip())):
                    self._describe(parts[row], said, spot)
            elif text and not is_filler(text) and not passes(text):
                self._warn_once(spot, f"”{text[:40]}” vid tågbytet är inget tågnummer, och läses inte")
        return parts

    def _drop_misprints(self, run: Run) -> None:
        """Leave out a poster's times that go backwards, if the train has sound ends. Else they are a fault later."""
        times = [(halt, time) for halt in run.halts for time in (halt.arrival, halt.departure) if time]
        steps = [(a, b) for a, b in pairwise(times) if difference(b[1].minute, a[1].minute) < 0]
        if len(steps) != 1 or any(halt is run.halts[0] or halt is run.halts[-1] for halt, _ in steps[0]):
            return
        (first, before), (second, after) = steps[0]
        places = " och ".join(dict.fromkeys((first.place, second.place)))
        cause = f"tiden går baklänges i {places}, från {before.text} till {after.text}"
        run.halts = [halt for halt in run.halts if halt is not first and halt is not second]
        run.remarks.append(f"Feltryck: {cause}")
        self._warn_once(after.spot, f"tåg {run.name}: {cause}; tåget läses utan tider där")

    def _run(self, run: Run, train: TrainColumns, rows: range) -> Run | None:
        halts = [self._halt(station, train, rows) for station in self.table.stations]
        timed = [halt for halt in halts if halt.times]
        if not run.name and self.table.block.is_numbered:
            cause = "kolumnen har tider men inget tågnummer; skriv numret här, eller Km om det är kilometertal"
            self.problems.append(run.spot.problem(cause))
            return None
        if not timed:
            self.problems.append(run.spot.problem(f"tåg {run.name} har inga tider och tas inte med", warning=True))
            return None
        run.halts = self._in_order(run, timed, train)
        if run.spot.page.is_poster:
            self._drop_misprints(run)
            if len(timed) == 1:
                self._warn_once(run.spot, f"tåg {run.name} har bara en tid, i {timed[0].place}")
        # A call needs a time, so these go with the train.
        untimed = [halt for halt in halts if halt.remarks and not halt.times]
        run.passed = [halt.place for halt in untimed]
        for remark in dict.fromkeys(remark for halt in untimed for remark in halt.remarks):
            places = ", ".join(dict.fromkeys(halt.place for halt in untimed if remark in halt.remarks))
            run.remarks.append(f"Passerar {places}" if remark == "passerar" else f"{places} (ingen tid): {remark}")
        return run

    def read(self, train: TrainColumns) -> list[Run]:
        """Return the column's train or, with a change of train, its trains."""
        self._add_hours(train)
        parts = self._parts(train)
        spans = (range(*ends) for ends in pairwise([*parts, self.table.block.rows[-1] + 1]))
        runs = [run for part, rows in zip(parts.values(), spans, strict=True) if (run := self._run(part, train, rows))]
        for above, below in pairwise(runs):
            if {halt.place for halt in above.halts}.isdisjoint(halt.place for halt in below.halts):
                cause = f"tåg {above.name} och {below.name} har inte båda en tid där bytet sker; se över var de går"
                self._warn_once(below.spot, cause)
        return runs
