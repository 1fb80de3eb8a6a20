"""`tklbot book import` of a poster, and of a timetable near the limits, from starting the process to its end."""

import asyncio
import os
import shutil
import sys
import time
from pathlib import Path
from statistics import median

import typst
from openpyxl import Workbook

from knowledge.books.lookups.timetable import clock
from tools.benchmark.answers import Rows


def _write(folder: Path, trains: int, calls: int, *, conflicting: bool, name: str = "Trafikplats {}") -> str:
    """Without conflicts, the search for them goes through the whole plan."""
    folder.mkdir()
    places = [name.format(f"{chr(65 + n // 26)}{chr(97 + n % 26)}by") for n in range(calls)]
    with (folder / "tidtabell.csv").open("w", encoding="utf-8") as file:
        file.write("Tåg,Plats,Spår,Ankomst,Avgång\n")
        for train in range(1, trains + 1):
            for step, place in enumerate(places if train % 2 else places[::-1]):
                # Leaving in the minute that it reaches the next place, a train is in nobody's way.
                minute = 7 * train + step * (3 if conflicting else 1)
                track = train % 2 + 1 if conflicting else ""
                file.write(f"{train},{place},{track},{clock(minute)},{clock(minute + 1)}\n")
    (folder / "platser.csv").write_text("\n".join(["Namn", *places]), encoding="utf-8")
    return f"{(folder / 'tidtabell.csv').stat().st_size / 1e6:.0f} MB"


def _workbook(folder: Path) -> str:
    """The same calls as xlsx, beside the folder."""
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Tidtabell")
    for line in (folder / "tidtabell.csv").read_text(encoding="utf-8").splitlines():
        sheet.append([int(cell) if cell.isdigit() else cell or None for cell in line.split(",")])
    book.save(path := folder.with_suffix(".xlsx"))
    return path.name


def _poster(path: Path, stations: int = 20, trains: int = 10) -> str:
    """Write a poster with a table for each direction, and some prose. Return what it holds."""
    places, tables = [f"{chr(65 + n)}by" for n in range(stations)], []
    for first, order in ((1, places), (2, places[::-1])):
        numbers = range(first, 2 * trains + 1, 2)
        rows = [["Tåg", *map(str, numbers)]]
        rows += [[place, *(clock(300 + 45 * n + 2 * step) for n in numbers)] for step, place in enumerate(order)]
        tables.append(f"#table(columns: {trains + 1}, {', '.join(f'[{cell}]' for row in rows for cell in row)})")
    text = '#set page(paper: "a3")\n= Grön tidtabell\nLördagar\n' + "\n".join(tables) + "Biljetter säljs ombord. " * 50
    path.write_bytes(typst.compile(text.encode(), ignore_system_fonts=True))
    return f"{stations} places and {2 * trains} trains"


async def _timed(data: Path, *arguments: object, status: int = 0) -> float:
    began = time.perf_counter()
    command = (sys.executable, "-m", "bot", *map(str, arguments))
    environment = os.environ | {"TKLBOT_DATA": str(data)}
    process = await asyncio.create_subprocess_exec(*command, env=environment, stdout=asyncio.subprocess.DEVNULL)
    if await process.wait() != status:
        raise RuntimeError(f"{arguments} ended with {process.returncode}")
    return time.perf_counter() - began


async def _import(folder: Path, name: str, status: int = 0) -> str:
    """Each time into a data folder that has only the bundled books."""
    took = []
    for _ in range(3):
        await asyncio.to_thread(shutil.rmtree, folder / "data", ignore_errors=True)
        await asyncio.to_thread(shutil.copytree, folder / "fresh", folder / "data")
        took.append(await _timed(folder / "data", "book", "import", folder / name, "--id", "stor", status=status))
    return f"{median(took):.1f} s"


async def large_files(folder: Path) -> Rows:
    await _timed(folder / "fresh", "book", "list")
    size = await asyncio.to_thread(_poster, folder / "poster.pdf")
    yield f"a poster in PDF, {size}, with its graph", await _import(folder, "poster.pdf"), "< 5 s"
    for name, conflicting in (("no conflict", False), ("conflicts everywhere", True)):
        size = _write(folder / name, 4000, 120, conflicting=conflicting)
        yield f"{size} of calls, {name}", await _import(folder, name), "< 60 s"
    took = [await _timed(folder / "data", "ask", "--book", "stor", "tåg 31") for _ in range(3)]
    yield "a new process's first answer about a train in it", f"{median(took):.1f} s", ""
    size = _write(folder / "over", 5001, 100, conflicting=True)
    yield f"{size} with 5,001 trains, refused", await _import(folder, "over", status=1), "< 2 s"
    size = _write(folder / "most", 5000, 129, conflicting=False, name="{}")
    yield f"645,000 calls in {size}", await _import(folder, "most"), "< 60 s"
    for label, trains, status, target in (
        ("5,000 trains", 5000, 0, "< 60 s"),
        ("5,001 trains, refused", 5001, 1, "< 2 s"),
    ):
        _write(folder / str(trains), trains, 99, conflicting=False)
        name = await asyncio.to_thread(_workbook, folder / str(trains))
        yield f"xlsx of 2 million cells, {label}", await _import(folder, name, status), target
