"""The timetable that a railway prints: stations down, and trains across.

`blocks` finds the tables on a page, `stations` sorts their rows, `notes` reads the text around them, and `runs` reads
each train. Every cell is either taken by one of them, or reported as left out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.columns import headings
from knowledge.books.files.reader import MOST, Source
from knowledge.books.files.textfiles import Records, as_sheet
from knowledge.books.importing.grid import tables
from knowledge.books.importing.grid.blocks import blocks_on, has_times, unnumbered_blocks
from knowledge.books.importing.grid.cells import (
    Label,
    Numbers,
    is_direction,
    is_filler,
    is_stretch,
    label_of,
    train_heading,
)
from knowledge.books.importing.grid.notes import (
    Legend,
    as_days,
    days_in_heading,
    name_in_heading,
    names_railway,
    names_running_days,
    speaks_of_days,
    weekdays_first_in,
)
from knowledge.books.importing.grid.page import Page, Spot
from knowledge.books.importing.grid.per_train import with_trains_over_times
from knowledge.books.importing.grid.runs import Run, RunReader, numbers_in
from knowledge.books.importing.grid.stations import Table
from knowledge.books.importing.grid.trains import as_trains, has_weekdays, is_exception, narrowed, number_the_nameless
from knowledge.books.models.days import fault_in
from knowledge.books.models.geography import Place
from knowledge.books.models.prose import Term
from knowledge.books.models.timetable import DaySet
from knowledge.books.models.train_names import number_in
from knowledge.books.search import heading_key

# Room for every place on two rows, both ways.
_MOST_ROWS = 5 * MOST["places"]
_MOST_CELLS = 300_000
NOT_READ = (
    "har klockslag, men går inte att läsa som tidtabell; den behöver en rad med tågnummer över tiderna "
    "och en kolumn med stationernas namn"
)


@dataclass
class Grid:
    page: Page
    tables: list[Table]
    legend: Legend = field(default_factory=Legend)
    # Headings that name running days, by their row.
    days: dict[int, str] = field(default_factory=dict)
    # Likewise those that name the timetable, as "Grön tidtabell" does.
    names: dict[int, str] = field(default_factory=dict)
    doubts: list[Problem] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    has_running_dates: bool = False

    def _notes(self) -> Iterator[tuple[int, list[int], str]]:
        """The rows outside the tables, each as one text."""
        taken = {row for table in self.tables for station in table.stations for row in station.rows}
        taken.update(row for table in self.tables for row, _, _ in table.about)
        taken.update(row for table in self.tables for s in table.stations for row, _, _ in s.about)
        taken.update(row for table in self.tables for row in table.changes)
        taken.update(table.block.header for table in self.tables)
        for row, cells in self.page.unread.items():
            if row not in taken and cells:
                texts = list(dict.fromkeys(cells.values()))
                # A mark may have a cell of its own.
                yield row, list(cells), "".join(f"{text} = " if len(text) <= 2 else f"{text}\n" for text in texts)

    def _heads_a_table(self, row: int) -> bool:
        return any(table.block.rows[0] <= row < table.block.timed[0] for table in self.tables)

    def _days_in(self, line: str, spot: Spot) -> str:
        if not (days := days_in_heading(line)) and (days := weekdays_first_in(line)):
            cause = f"”{line[:60]}” {fault_in(line)}. Tågen läses som att de går alla {days.lower()}"
            self.doubts.append(spot.problem(cause, warning=True))
        return days

    def _add_days(self, row: int, days: str) -> None:
        """Weekdays on one row and their period on the next are one heading."""
        both = sorted((self.days.get(row - 1, ""), days), key=has_weekdays, reverse=True)
        is_pair = has_weekdays(both[0]) and both[1] and not has_weekdays(both[1]) and not re.search("[0-9]", both[0])
        self.days[row] = (is_pair and "-" in re.sub("[–—]", "-", both[1]) and as_days(" ".join(both))) or days

    def name_of(self, table: Table) -> str:
        above = [name for row, name in self.names.items() if row < table.block.timed[0]]
        return above[-1] if above else name_in_heading(self.page.name) or name_in_heading(f"{self.page.name} tabell")

    def read_notes(self) -> None:
        first, last = self.tables[0].block, self.tables[-1].block
        names = {station.name.casefold() for table in self.tables for station in table.stations}
        for row, columns, written in list(self._notes()):
            text = written.replace("= =", "=").strip(" =\n")
            said = [part for part in text.split("\n") if not is_direction(part) and not label_of(part)]
            line = " ".join(said)
            if row < first.header and line.startswith(("#", "`")):
                # Left by an export, and neither a title nor a mark.
                continue
            is_above = row < last.timed[0]
            if name := name_in_heading(line) if is_above else "":
                self.names[row] = name
            if days := self._days_in(line, Spot(self.page, row, columns[0])) if is_above else "":
                self._add_days(row, days)
                self.has_running_dates |= names_running_days(text)
            if name or days:
                self.titles += [line] * (names_railway(line) and row < first.header and not self.titles)
            elif said and not self.legend.read(text, Spot(self.page, row, columns[0])):
                if self.days and speaks_of_days(line) and self._heads_a_table(row):
                    # Days that cannot be read are still not those of the table above.
                    self.days[row] = ""
                if row < first.header and not self.titles and len(line) < 100:
                    self.titles.append(line)
                    if speaks_of_days(line):
                        continue
                elif not (is_stretch(line) and sum(name in line.casefold() for name in names) > 1 and len(line) < 70):
                    continue
            for column in columns:
                self.page.take(row, column)

    def days_of(self, table: Table) -> str:
        above = [days for row, days in self.days.items() if row < table.block.timed[0]]
        return above[-1] if above else days_in_heading(self.page.name)

    def left_out(self) -> Iterator[Problem]:
        """A column beside the stations is reported once, and any other row by itself."""
        rows = {row for table in self.tables for station in table.stations for row in station.rows}
        headers, reported = {table.block.header for table in self.tables}, set()
        for row, cells in self.page.unread.items():
            left = {c: t for c, t in cells.items() if not is_filler(t)}
            if row not in rows:
                left = {c: t for c, t in left.items() if not label_of(t) and not is_direction(t)}
            if row in headers:
                left = {c: t for c, t in left.items() if not is_stretch(t)}
            for column in [c for c in left if c not in reported] if row in rows else list(left)[:1]:
                text = " ".join((left[column] if row in rows else " ".join(dict.fromkeys(left.values()))).split())
                what = "och resten av kolumnen läses inte" if row in rows else "läses inte"
                yield self.page.problem(row, column, f"”{text[:100]}” {what}", warning=True)
                reported.update([column] * (row in rows))


def refuse_too_large(label: str, cells: int, records: Records) -> None:
    if cells > _MOST_CELLS and has_times(Page.of("", "", records[:30])):
        cause = f"har fler än {_MOST_CELLS} ifyllda celler; skriv en rad för varje tåg och plats, som i mallen"
        raise BookError([Problem(label, cause)])


def _is_timetable(table: Table) -> bool:
    """Times by headings or by weekdays are no train's, and a list of calls has each place many times."""
    block, names = table.block, [station.name for station in table.stations]
    if all(label_of(name) or "_" in name or (len(name) > 3 and as_days(name)) for name in names):
        return False
    if block.is_numbered:
        return True
    others = {column for row in block.timed for column in block.page.unread[row]}
    others -= {column for train in block.trains for column in train.columns}
    return (
        len(set(names)) * 2 > len(names) > 1
        and not others
        and not any(map(re.compile("[_0-9]").search, (t.heading for t in block.trains)))
    )


def find(label: str, name: str, records: Records, *, is_poster: bool = False) -> Grid | None:
    """The sheet as a printed timetable, if it is one."""
    page = Page.of(label, name, records if len(records) <= _MOST_ROWS else [], is_poster=is_poster)
    refuse_too_large(label, sum(map(len, page.rows.values())), records)
    blocks = blocks_on(page)
    if not blocks and (headed := with_trains_over_times(page)):
        blocks = blocks_on(page := headed)
    if not blocks:
        blocks = blocks_on(turned := page.turned())
        if blocks and all(train_heading(train.heading) for block in blocks for train in block.trains):
            page = turned
        else:
            blocks = unnumbered_blocks(page)
    if sum(len(block.trains) for block in blocks) > MOST["trains"]:
        raise BookError([Problem(label, f"har fler än {MOST['trains']} tåg; dela boken")])
    found = [table for block in blocks if (table := Table(block).read()).stations]
    return Grid(page, found) if found and all(map(_is_timetable, found)) else None


def looks_like_one(records: Records) -> bool:
    return has_times(Page.of("", "", records[:200]))


def _doubt_distances(table: Table) -> Iterator[Problem]:
    """A column headed Avstånd may count from the start, or from the station above."""
    block, column = table.block, table.block.beside.get(Label.KM, -1)
    heads = [row for row in block.rows if row < block.timed[0]]
    if column >= 0 and not any(label_of(block.page.rows[row].get(column, "")) for row in heads):
        yield block.page.problem(block.timed[0], column, "kolumnen saknar rubrik, och läses som km", warning=True)
    for row in (r for r in heads if heading_key(block.page.rows[r].get(column, "")) in ("avstand", "avstandkm")):
        if all(station.km for station in table.stations):
            cause = "läses som kilometertal, räknade från en och samma punkt"
        else:
            cause = "läses inte, då det kan vara avstånd mellan stationerna; skriv kilometertal under rubriken Km"
            for station in table.stations:
                station.km = ""
        yield block.page.problem(row, column, f"kolumnen Avstånd {cause}", warning=True)


def _doubt_nameless_rows(table: Table) -> Iterator[Problem]:
    """On a poster, a station's name may be a picture, and its row then looks like the second row of the one above."""
    for station in table.stations:
        if any(table.block.stations not in table.block.page.rows[row] and not table.role(row) for row in station.rows):
            yield station.spot.problem(f"en rad utan namn läses som avgång från {station.name}", warning=True)


def _runs(
    grid: Grid, legend: Legend, whole_period: str, sets: dict[str, str], problems: list[Problem]
) -> Iterator[Run]:
    for table in grid.tables:
        problems += [spot.problem("raden har tider, men stationens namn saknas") for spot in table.nameless]
        problems += _doubt_distances(table)
        problems += _doubt_nameless_rows(table) if grid.page.is_poster else ()
        for spot, names in table.connections:
            cause = f"raderna {' och '.join(names)} läses som en anslutning med buss eller båt, och tas inte med"
            problems.append(spot.problem(cause, warning=True))
        reader, days = RunReader(table, legend, numbers_in(table), problems), grid.days_of(table)
        name = grid.name_of(table)
        if reader.numbers is Numbers.DECIMALS:
            cause = "tiderna är sparade som tal, och läses som timmar och minuter: 11,3 är 11:30"
            problems.append(grid.page.problem(table.block.timed[0], table.block.trains[0].first, cause, warning=True))
        for run in (run for train in table.block.trains for run in reader.read(train)):
            is_named = name in sets and (not days or sets[name] in ("", days)) and all(map(is_exception, run.days))
            within = name if is_named else "" if days == whole_period else days
            run.days = list(filter(None, [narrowed(run.days, within)]))
            yield run


def _set_names(source: Source) -> tuple[str, ...]:
    sheet = as_sheet(source.tables[DaySet][1], headings(DaySet)) if DaySet in source.tables else None
    at = sheet.columns.index("name") if sheet and "name" in sheet.columns else None
    return tuple(cells[at] for _, cells in sheet.rows if any(cells[at : at + 1])) if sheet and at is not None else ()


def _day_sets(source: Source, grids: list[Grid], season: str) -> dict[str, str]:
    """Add the timetables that the headings name, and return their days. A sheet Trafikdagar has the last word."""
    found: dict[str, tuple[str, Spot]] = {}
    for grid, table in ((each, table) for each in grids for table in each.tables):
        if name := grid.name_of(table):
            days = grid.days_of(table)
            found.setdefault(name, ("" if days == season else days, Spot(grid.page, table.block.header, 0)))
    if DaySet in source.tables:
        listed = set(map(str.casefold, _set_names(source)))
        return {name: days for name, (days, _) in found.items() if name.casefold() in listed}
    for name, (days, spot) in found.items():
        if not days:
            cause = f"tidtabellen {name} har inga dagar. Dess tåg går när någon skriver ”i dag gäller {name.lower()}”"
            source.problems.append(spot.problem(f"{cause}, eller de dagar som du för in i Trafikdagar", warning=True))
    tables.add_table(source, DaySet, "name days", [([name, days], spot, {}) for name, (days, spot) in found.items()])
    return {name: days for name, (days, _) in found.items()}


def add_to(source: Source, grids: list[Grid]) -> None:
    """The trains and their calls, and the places unless the book has its own."""
    for grid in grids:
        grid.read_notes()
    meanings = {mark: text for grid in grids for mark, text in grid.legend.meanings.items()}
    # Dates that head every table are the timetable's season, which hides no train.
    period, *others = {grid.days_of(table) for grid in grids for table in grid.tables}
    period = "" if others or has_weekdays(period) or any(grid.has_running_dates for grid in grids) else period
    sets = _day_sets(source, grids, period)
    names = _set_names(source)
    of_trains = {train: said for grid in grids if grid.page.is_poster for train, said in grid.legend.of_trains.items()}
    runs: list[Run] = []
    for grid in grids:
        legend = Legend(meanings | grid.legend.meanings, of_trains | grid.legend.of_trains, names)
        runs += _runs(grid, legend, period, sets, source.problems)
        source.problems += [*grid.doubts, *grid.left_out()]
    number_the_nameless(runs, [station.name for station in grids[0].tables[0].stations], source.problems)
    if grids[0].page.is_poster and any(run.days for run in runs) and (daily := [r for r in runs if not r.days]):
        cause = f"tåg {', '.join(run.name for run in daily[:12])} har inga dagar, och läses som att de går alla dagar"
        source.problems.append(daily[0].spot.problem(cause, warning=True))
    runs = sorted(as_trains(runs, source.problems), key=lambda run: (number_in(run.name) or 0, run.name))
    lists = [table.stations for grid in grids for table in grid.tables]
    if Place not in source.tables:
        tables.add_places(source, lists, runs)
    tables.add_trains(source, runs, {station.name: station.spot for stations in lists for station in stations})
    top = Spot(grids[0].page, grids[0].tables[0].block.header, 0)
    terms = {mark.casefold(): [mark, text, "timetable"] for mark, text in meanings.items()}
    tables.add_table(source, Term, "term meaning topic", [(term, top, {}) for term in terms.values()])
    if titles := [title for grid in grids for title in grid.titles]:
        source.settings.setdefault("title", titles[0])
    if about := [title for title in dict.fromkeys(titles) if title != source.settings["title"]] + [period] * bool(
        period
    ):
        source.settings.setdefault("description", ", ".join(about))
