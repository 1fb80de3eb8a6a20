"""A table's rows, sorted into its stations and what it says of each train."""

import re
from dataclasses import dataclass, field
from itertools import groupby

from knowledge.books.importing.grid.blocks import Block, aside, only_heads, row_label
from knowledge.books.importing.grid.cells import (
    DITTO,
    Label,
    after_change,
    is_direction,
    is_event,
    is_filler,
    label_of,
    passes,
    role_of,
    station_in,
)
from knowledge.books.importing.grid.notes import as_days, is_title
from knowledge.books.importing.grid.page import Spot
from knowledge.books.search import heading_key

_TICKS = ("x", "×", "•", "●", "✓", "✔", "ja")


@dataclass
class Station:
    name: str
    spot: Spot
    signature: str = ""
    note: str = ""
    marks: str = ""
    km: str = ""
    km_spot: Spot | None = None
    # Its rows of times, each with any "ank" or "avg" that stands with the name.
    rows: dict[int, Label | None] = field(default_factory=dict)
    # Its other rows, such as the track, with their labels.
    about: list[tuple[int, Label, str]] = field(default_factory=list)


@dataclass
class Table:
    block: Block
    stations: list[Station] = field(default_factory=list)
    # Rows about whole trains, with their labels.
    about: list[tuple[int, Label, str]] = field(default_factory=list)
    nameless: list[Spot] = field(default_factory=list)
    # Rows where a column goes on as another train.
    changes: list[int] = field(default_factory=list)
    # The names on the rows that are a bus's or a boat's.
    connections: list[tuple[Spot, list[str]]] = field(default_factory=list)

    def role(self, row: int, column: int | None = None) -> Label | None:
        cells = self.block.page.rows[row]
        column = next(iter(self.block.roles), None) if column is None else column
        return station_in(cells.get(self.block.stations, "")).role or role_of(
            cells.get(column, "") if column is not None else ""
        )

    def _is_station(self, row: int, of_trains: list[str]) -> bool:
        block, cells = self.block, self.block.page.rows[row]
        name = cells.get(block.stations, "")
        if row in block.timed:
            return True
        if row <= block.header or (len(set(cells.values())) == 1 < len(cells)) or label_of(name) is Label.PLACE:
            return False
        km = cells.get(block.beside.get(Label.KM, -1), "")
        if len(km) > 12 or any(n not in block.page.rows for n in range(block.timed[-1], row)):
            return False
        if self.role(row) or (name and (any(map(passes, of_trains)) or km[-1:].isdigit())):
            return True
        is_within = block.timed[0] < row < block.timed[-1]
        is_next = row + 1 == block.timed[0] or row - 1 == block.timed[-1]
        has_figures = any(text[0].isdigit() and len(text) < 8 and not as_days(text) for text in of_trains)
        is_name = name[:1].isupper() and len(name.split()) <= 3 and not is_direction(name) and not as_days(name)
        return (is_within and bool(of_trains or is_name)) or (is_next and is_name and has_figures)

    def _name(self, row: int) -> str:
        name = station_in(self.block.page.rows[row].get(self.block.stations, "")).name
        return "" if name in DITTO or is_filler(name) else name

    def _goes_with_the_row_above(self, row: int) -> bool:
        above, *more = self.stations[-1].rows
        return not more and (self.role(row) is None or self.role(row) is not self.role(above))

    def _add_station_row(self, row: int) -> None:
        block, page = self.block, self.block.page
        cell, name = station_in(page.take(row, block.stations)), self._name(row)
        # In a table that is read downwards, an arrival opens a station's rows, and its name may be on the next.
        if not name and self.role(row) is Label.ARRIVAL and row + 1 in block.timed:
            is_opening = self.role(block.timed[0]) is self.role(row + 1) is Label.DEPARTURE
            name = self._name(row + 1) if is_opening else ""
        if name and not (self.stations and heading_key(name) == heading_key(self.stations[-1].name)):
            self.stations.append(Station(name, Spot(page, row, block.stations)))
        elif not self.stations or (not name and not self._goes_with_the_row_above(row)):
            self.nameless.append(Spot(page, row, block.stations))
            return
        station = self.stations[-1]
        station.rows[row] = cell.role
        station.signature = page.take(row, block.beside.get(Label.SIGNATURE)) or cell.signature or station.signature
        station.marks = cell.marks or station.marks
        if (note := page.take(row, block.beside.get(Label.REMARK))) not in station.note:
            station.note = f"{station.note} {note}".strip()
        km = page.take(row, block.beside.get(Label.KM))
        if km and km not in DITTO and not is_filler(km):
            if station.km and km != station.km and not name:
                self.nameless.append(Spot(page, row, block.stations))
            station.km, station.km_spot = km, Spot(page, row, block.beside[Label.KM])
        for column in block.roles:
            text = page.rows[row].get(column, "")
            if role_of(text) or text in DITTO or passes(text):
                page.take(row, column)
            elif len(text) == 1 and not is_filler(text):
                station.marks = page.take(row, column)

    def _is_about_trains(self, row: int, of_trains: list[str]) -> bool:
        """For a row without a label. A title or a legend may stand in the trains' columns too."""
        block, cells = self.block, self.block.page.rows[row]
        said = [text for text in of_trains if not is_direction(text) and not label_of(text)]
        if not said or cells.get(block.stations) in said or any(len(text) > 60 for text in said):
            return False
        if row < block.header and is_title(cells.get(block.stations, "")):
            return False
        if row > block.timed[-1]:
            return row - 1 in block.page.rows and all(map(as_days, said))
        is_alone = len(cells) == 1 and min(cells) == min(block.page.rows[block.header])
        return row > block.header or (row >= block.header - 2 and row + 1 in block.page.rows and not is_alone)

    def _spread_days(self, row: int) -> bool:
        """ "Lördagar" and "Söndagar" side by side each head the trains to their right."""
        block, cells = self.block, self.block.page.rows[row]
        is_days = row < block.header and all(len(text) > 2 and as_days(text) for text in cells.values())
        if not is_days or len(set(cells.values())) < 2 or min(cells) > block.stations:
            return False
        for column in (train.first for train in block.trains):
            cells.setdefault(column, cells[max((c for c in cells if c < column), default=min(cells))])
        block.page.unread[row].clear()
        return True

    def _ticked_days(self, row: int, columns: set[int]) -> bool:
        """A row for each day, with a tick under the trains that run then."""
        page = self.block.page
        ticks = [column for column, text in page.rows[row].items() if column in columns and not is_filler(text)]
        days, *more = {text for column, text in page.rows[row].items() if column not in columns} or {""}
        is_ticked = ticks and all(page.rows[row][column].lower() in _TICKS for column in ticks)
        if row in self.block.timed or not is_ticked or more or not as_days(days):
            return False
        page.rows[row] = dict.fromkeys(ticks, days)
        page.unread[row].clear()
        return True

    def _connection_rows(self) -> set[int]:
        """Return the marked rows that are no train's: two or more together, such as "Från Bro*" and "Till Sjön*"."""
        block, page = self.block, self.block.page
        cells = {row: station_in(page.rows[row].get(block.stations, "")) for row in block.rows if row > block.header}
        plain, found = {cell.name for cell in cells.values() if not cell.marks}, set[int]()
        notes = [" ".join(page.rows[row].values()) for row in page.rows if row > block.timed[-1]]
        for mark, group in groupby(cells, lambda row: cells[row].marks if cells[row].name else ""):
            rows = list(group)
            names = list(dict.fromkeys(cells[row].name for row in rows))
            if mark and len(names) > 1:
                is_said = any(re.match(rf"(?i){re.escape(mark)}\W*(?:med )?(?:buss|båt)\b", note) for note in notes)
                if is_said or not plain.isdisjoint(names):
                    self.connections.append((Spot(page, rows[0], block.stations), [name + mark for name in names]))
                    found.update(rows)
        for row in found:
            page.unread[row].clear()
        return found

    def _is_change(self, row: int, columns: set[int]) -> bool:
        block, cells = self.block, self.block.page.rows[row]
        said = [column for column, text in cells.items() if after_change(text) is not None]
        if not said or not block.timed[0] < row < block.timed[-1] or row in block.timed:
            return False
        of_trains = [text for column, text in cells.items() if column in columns]
        if of_trains and not re.search("[0-9]", " ".join(of_trains)):
            return False
        for column in set(said) - columns:
            block.page.take(row, column)
        return True

    def read(self) -> "Table":
        block, page = self.block, self.block.page
        columns = {column for train in block.trains for column in train.columns}
        left_out = {block.header, *self._connection_rows()}
        for row in (row for row in block.rows if row not in left_out):
            of_trains = [text for column, text in page.rows[row].items() if column in columns]
            label, column = row_label(page.rows[row], columns) or (None, 0)
            is_heading = only_heads(page.rows[row])
            if self._is_change(row, columns):
                self.changes.append(row)
            elif self._spread_days(row) or self._ticked_days(row, columns):
                self.about.append((row, Label.DAYS, ""))
            elif of_trains and (at := aside(page.rows[row])) is not None and at not in columns:
                is_local = self.stations and row < block.timed[-1]
                (self.stations[-1].about if is_local else self.about).append((row, Label.FACT, page.take(row, at)))
            elif (
                self.stations and of_trains and all(map(is_event, of_trains)) and len(of_trains) == len(page.rows[row])
            ):
                self.stations[-1].about.append((row, Label.FACT, ""))
            elif label and of_trains and not is_heading and row not in block.timed:
                is_within = block.timed[0] < row and (row < block.timed[-1] or label is Label.TRACK)
                is_local = is_within and self.stations and label is not Label.DAYS
                if label is Label.TRACK and not is_local:
                    continue
                (self.stations[-1].about if is_local else self.about).append((row, label, page.take(row, column)))
            elif not is_heading and self._is_station(row, of_trains):
                self._add_station_row(row)
            elif self._is_about_trains(row, of_trains):
                is_named = block.stations in page.rows[row] and not label_of(page.rows[row][block.stations])
                self.about.append((row, Label.FACT, page.take(row, block.stations) if is_named else ""))
        return self
