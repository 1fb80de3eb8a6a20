"""XPLN timetables. Real files hold mistakes, so a row that cannot be used is skipped with a warning."""

from collections.abc import Mapping
from typing import Final

from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.reader import Source
from knowledge.books.files.textfiles import Records
from knowledge.books.importing.xpln_routes import read_routes
from knowledge.books.importing.xpln_sheets import Xpln, label, word
from knowledge.books.importing.xpln_trains import read_trains
from knowledge.books.models import TABLES
from knowledge.books.search import heading_key

SHEETS: Final = ("stationtrack", "routes", "trains")
_STATIONS: Final = "StationTrack"
_WORKING: Final = "name train start end start_time end_time remark"
# The sheet that each table comes from, and the columns in the order that the readers add them.
_TABLES: Final = {
    "places": (_STATIONS, "name signature kind"),
    "tracks": (_STATIONS, "place main_track side_tracks"),
    "lines": ("Routes", "line place km"),
    "distances": ("Routes", "start end distance_km"),
    "line_speeds": ("Routes", "start end kmh"),
    "restrictions": ("Routes", "start end start_km kmh reason open_ended"),
    "double_tracks": ("Routes", "start end"),
    "trains": ("Trains", "train name kind speed_kmh remark"),
    "calls": ("Trains", "train place track arrival departure remark"),
    "crew_duties": ("Trains", _WORKING),
    "engine_turns": ("Trains", _WORKING),
    "wagon_groups": ("Trains", _WORKING),
}


def is_xpln(sheets: Mapping[str, Records]) -> bool:
    return "stationtrack" in map(heading_key, sheets)


def _read_stations(xpln: Xpln, rows: Records) -> None:
    taken: set[str] = set()
    for row, (cell, _, _, _, name, kind, subtype) in rows:
        signature = label(cell)
        if word(kind) != "station":
            if word(kind) not in ("", "track", "type") and xpln.names:
                xpln.warn(_STATIONS, row, f"radtypen ”{kind}” i kolumn F är okänd; raden hoppas över")
        elif not heading_key(signature) or xpln.place(signature):
            cause = "saknar signatur eller står två gånger"
            xpln.warn(_STATIONS, row, f"stationen ”{signature}” {cause}; raden hoppas över")
        else:
            name = name if heading_key(name) else signature
            if name.casefold() in taken:
                name += f" ({signature})"
            taken.add(name.casefold())
            xpln.names[word(signature)] = name
            xpln.add("places", row, name, signature, "blockpost" if word(subtype) == "block" else "station")


def _read_tracks(xpln: Xpln, rows: Records) -> None:
    measured = []
    for row, (signature, _, track, length, _, kind, subtype) in rows:
        if word(kind) != "track":
            continue
        if track and (place := xpln.place(signature)):
            xpln.tracks.setdefault(place, {})[label(track)] = word(subtype) == "main"
            measured += [row] if length.strip("0.,") else []
        else:
            cause = f"spåret saknar nummer, eller stationen ”{signature}” är okänd"
            xpln.warn(_STATIONS, row, f"{cause}; raden hoppas över")
    for name, tracks in xpln.tracks.items():
        main, side = ([track for track, is_main in tracks.items() if is_main == wanted] for wanted in (True, False))
        xpln.add("tracks", 0, name, ", ".join(main), "|".join(side))
    xpln.warn_of_all(_STATIONS, measured, "spårens längd läses inte, eftersom boken inte har någon kolumn för den")


def from_xpln(sheets: Mapping[str, Records], title: str) -> Source:
    xpln = Xpln(sheets)
    stations = list(xpln.rows(_STATIONS, 7))
    _read_stations(xpln, stations)
    _read_tracks(xpln, stations)
    read_routes(xpln)
    read_trains(xpln)
    if "lines" not in xpln.tables:
        raise BookError(
            [Problem("blad Routes", "saknas, eller har ingen sträcka som går att använda"), *xpln.warnings[:20]]
        )
    source = Source(settings={"title": title, "description": "Importerad från XPLN"}, problems=xpln.warnings)
    for name, rows in xpln.tables.items():
        sheet, columns = _TABLES[name]
        records = [(0, [*columns.split(), "source"]), *((row, [*cells, sheet]) for row, cells in rows)]
        source.tables[TABLES[name]] = (f"blad {sheet} ({name})", records)
    return source
