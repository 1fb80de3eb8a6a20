"""A timetable poster in PDF, as the sheets that `grid` reads.

`phrases` joins the words, `areas` finds the tables by their times, `sheet` gives each its rows and columns, and `prose`
reads the text around them. Every phrase ends in a sheet or is named in a warning.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Final

from knowledge.books.checks.problems import Problem
from knowledge.books.files.pdfs import Word
from knowledge.books.files.reader import Source
from knowledge.books.files.textfiles import UnreadableFileError
from knowledge.books.importing import grid
from knowledge.books.importing.grid.cells import label_of, station_in
from knowledge.books.importing.grid.notes import Legend
from knowledge.books.importing.grid.page import Page, Spot
from knowledge.books.importing.poster import prose
from knowledge.books.importing.poster.areas import areas_on, is_name
from knowledge.books.importing.poster.phrases import Phrase, phrases_of
from knowledge.books.importing.poster.sheet import Sheet

MOST_PAGES: Final = 40
_MOST_WORDS: Final = 6000
_NO_TABLE: Final = (
    "har ingen tidtabell som går att läsa; den behöver klockslag i rader och kolumner, med stationernas namn bredvid. "
    "Skriv annars av den i ett kalkylark"
)


def _sheets(phrases: list[Phrase]) -> tuple[list[Sheet], list[Phrase]]:
    """Return the page's tables, and the paragraphs that are left."""
    free = set(phrases)
    sheets = [sheet for area in areas_on(phrases) if (sheet := Sheet(area, free)).read_body()]
    for sheet in sheets:
        sheet.read_ends()
    sheets.sort(key=lambda sheet: (round(sheet.top / 50), sheet.edges))
    return sheets, prose.paragraphs_of(free)


def _is_legend(text: str, cells: set[str]) -> bool:
    """Tell whether the text explains a mark that the tables use, or says something of a train."""
    if any(text.startswith(c) for c in cells if len(c) > 3):
        return False
    legend = Legend()
    legend.read(text, Spot(Page("", "", {}), 0, 0))
    used = {token for cell in cells for token in re.findall(r"[^\W\d]+|[^\w\s]|\d(?=\))", cell.casefold())}
    used |= {digit for digit, raised in zip("123456789", "¹²³⁴⁵⁶⁷⁸⁹", strict=True) if any(raised in c for c in cells)}
    used |= {"()"} if "(" in used else set()
    return bool(legend.of_trains) or any({mark.casefold(), mark[0]} & used for mark in legend.meanings)


def _records(headings: list[str], sheet: Sheet, notes: list[str]) -> list[tuple[int, list[str]]]:
    rows = [[row.get(index, "") for index in range(len(sheet.columns))] for row in sheet.rows]
    if all(column.has_times for column in sheet.columns):
        # The trains are rows, and have no numbers to show it by.
        rows = [list(cells) for cells in zip(*rows, strict=True)]
    around = [[[text] for text in texts] for texts in (headings, notes)]
    return list(enumerate([*around[0], [], [], [], *rows, [], *around[1]], 1))


def _lost_table(unread: list[Phrase], cells: set[str]) -> str:
    """Return the stations that stand outside every table, if there are several and times beside them."""
    known = {station_in(text).name for text in cells if is_name(text) and not label_of(text)}
    times = [phrase for phrase in unread if phrase.is_time]
    beside = (p for p in unread if any(abs(p.y - time.y) < p.size for time in times))
    found = list(dict.fromkeys(name for p in beside for name in known if station_in(p.text).name == name))
    return " och ".join(f"”{name}”" for name in found[:3]) if len(found) > 1 else ""


def _stations(found: grid.Grid) -> set[str]:
    return {station.name.casefold() for table in found.tables for station in table.stations}


def _grids(name: str, pages: Sequence[list[Word]], source: Source) -> Iterator[tuple[Problem, grid.Grid | None]]:
    """Yield each table, after the warning to give if it is left out."""
    laid_out = [_sheets(phrases_of(words)) for words in pages]
    cells = {text for sheets, _ in laid_out for sheet in sheets for row in sheet.rows for text in row.values()}
    legend = [p for _, paragraphs in laid_out for p in paragraphs if _is_legend(p.text, cells)]
    title = prose.title_among([p for p in laid_out[0][1] if p not in legend], laid_out[0][0])
    if title:
        source.settings["title"] = title.text
    headings: list[Phrase] = []
    for number, (sheets, paragraphs) in enumerate(laid_out, 1):
        page, read = f"{name}, sida {number}" if len(pages) > 1 else name, {title, *legend}
        own = prose.headings_among([p for p in paragraphs if p not in legend])
        for count, sheet in enumerate(sheets, 1):
            label = f"{page}, tabell {count}" if len(sheets) > 1 else page
            # A page with no heading goes on from the one before.
            headings = prose.headings_of(sheet, sheets, own) or (headings if not own and number > 1 else [])
            read.update(headings)
            source.problems += [Problem(label, doubt) for doubt in sheet.doubts]
            records = _records([heading.text for heading in headings], sheet, [p.text for p in legend])
            start = " / ".join(" ".join(row.values()) for row in sheet.rows[:3])[:80]
            cause = f"tiderna vid ”{start}” går inte att läsa som tidtabell, och tas inte med"
            yield Problem(label, cause, warning=True), grid.find(label, "", records, is_poster=True)
        if lost := _lost_table([p for p in paragraphs if p not in read], cells):
            cause = f"tiderna vid {lost} går inte att ordna i en tabell; skriv av tidtabellen i ett kalkylark"
            source.problems.append(Problem(page, cause))
        unread = prose.left_out(p for p in paragraphs if p not in read)
        unread += ["har ingen text, bara bilder, och läses inte"] * (not pages[number - 1])
        source.problems += [Problem(page, line, warning=True) for line in unread]


def from_poster(name: str, pages: Sequence[list[Word]]) -> Source:
    """Raises `UnreadableFileError` if there is no timetable."""
    if max(map(len, pages)) > _MOST_WORDS:
        raise UnreadableFileError(f"har fler än {_MOST_WORDS} ord på en sida; skriv av tidtabellen i ett kalkylark")
    source = Source(settings_label=name, is_poster=True)
    tables = list(_grids(name, pages, source))
    found = [each for _, each in tables if each]
    numbered = [each for each in found if each.tables[0].block.is_numbered]
    known = set[str]().union(*map(_stations, numbered or sorted(found, key=lambda g: len(_stations(g)))[-1:]))
    # Opening hours and a bus's times look like a table without numbers, but lie elsewhere.
    grids = [each for each in found if any(each is other for other in numbered) or len(_stations(each) & known) > 1]
    if not grids:
        raise UnreadableFileError(_NO_TABLE)
    for problem, each in tables:
        if not any(each is other for other in grids):
            is_ours = sum(station in problem.message.casefold() for station in known) > 1
            source.problems.append(Problem(problem.file, problem.message, warning=not is_ours))
    grid.add_to(source, grids)
    return source
