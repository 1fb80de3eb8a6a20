"""Made-up books at the limits, as the files of a folder."""

from collections.abc import Iterable
from itertools import pairwise, product
from pathlib import Path
from typing import Final

from knowledge.books.lookups.timetable import clock

_SYLLABLES: Final = [f"{first}{last}" for first in "bdfghklmnprstv" for last in ("a", "e", "i", "o", "u", "y")]
PLACES: Final = [f"{first}{second}by".capitalize() for first, second in product(_SYLLABLES, repeat=2)][:5000]


def _calls(trains: int, places: list[str], calls: int) -> Iterable[str]:
    """The trains take turns at each part of the line, and at each direction."""
    for train in range(1, trains + 1):
        first = (train - 1) // 2 * (calls - 1) % (len(places) - calls + 1)
        for step, place in enumerate(places[first : first + calls][:: 1 if train % 2 else -1]):
            minute = 7 * train + 3 * step
            yield f"{train},{place},{train % 2 + 1},{clock(minute)},{clock(minute + 1)}"


def write_book(folder: Path, *, places: int, trains: int, calls: int, rows: int = 1) -> Path:
    """Each stretch gets `rows` restrictions and as many crossings, and each place a rule."""
    names = PLACES[:places]
    stretches = [(f"{start},{end}", index) for index, (start, end) in enumerate(pairwise(names))]
    spots = [(ends, km + row / 8) for ends, km in stretches for row in range(rows)]
    files = {
        "places": ["name,km", *(f"{place},{index}" for index, place in enumerate(names))],
        "calls": ["train,place,track,arrival,departure", *_calls(trains, names, calls)],
        "line_speeds": ["start,end,kmh", *(f"{ends},{50 + km % 30}" for ends, km in stretches)],
        "gradients": ["start,end,descent_permille", *(f"{ends},10" for ends, _ in stretches)],
        "restrictions": [
            "start,end,start_km,end_km,kmh,reason",
            *(f"{at},{km:.2f},{km + 0.1:.2f},30,bro" for at, km in spots),
        ],
        "crossings": ["start,end,name,km,protection", *(f"{at},Väg {km:.0f},{km:.2f},bommar" for at, km in spots)],
        "rules": ["title,text,places", *(f"Bommar i {at},Tågpersonalen fäller bommarna.,{at}" for at in names)],
        "crew_duties": ["name,train", *(f"{1 + train // 10},{train}" for train in range(1, trains + 1))],
    }
    folder.mkdir()
    (folder / "book.toml").write_text(f'format = 1\ntitle = "{folder.name}"\n', encoding="utf-8")
    for name, lines in files.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder
