"""For each section of each book, a question that reaches it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Final

from knowledge.books.book import Book
from knowledge.books.models import TABLES
from knowledge.books.models.row import Quality, Row

_DUTIES: Final = {
    "start_brake_test": "bromsprov",
    "end_brake_test": "bromsprov",
    "inspection": "vagnavsyning",
    "coal": "kol",
    "water": "vatten",
    "papers_out": "konvolut",
    "papers_in": "konvolut",
}


_WEIGHED: Final = {
    "dead_electric": "overksamt ellok 80 ton",
    "dead_steam": "overksamt ånglok 50 ton",
    "uncoupled_electric": "overksamt ellok nedkopplat 80 ton",
    "uncoupled_steam": "overksamt ånglok nedkopplat 50 ton",
    "corpse": "godsvagn 2 axlar 8 ton lik",
    "carriage": "godsvagn 2 axlar 8 ton åkdon",
}


def _about(word: str) -> Callable[[Any, Book], str]:
    return lambda row, _: f"{word} {'—'.join(_where(row))}".strip()


def _where(row: Any) -> tuple[str, ...]:
    return tuple(filter(None, (row.start, row.end))) if hasattr(row, "start") else (row.place,)


def _chart_cell(row: Any, book: Book) -> str:
    groups = next(chart.groups for chart in book.manifest.brakes.charts if chart.name == row.chart)
    return f"bromstal lutning {row.gradient_permille} {row.speed_kmh} km/h" + "".join(
        f" bromsgrupp {g}" for g in groups[:1]
    )


QUESTIONS: Final[dict[str, Callable[[Any, Book], str]]] = {
    "places": lambda row, _: f"plats {row.name}",
    "lines": _about("plats"),
    "distances": _about("avstånd"),
    "gradients": _about("lutning"),
    "ascents": _about("lutning"),
    "engines": lambda row, _: f"lok {row.name}",
    "line_speeds": lambda row, _: f"hastighet {row.start}—{row.end}" + (f" lok {row.engine}" if row.engine else ""),
    "restrictions": _about("hastighet"),
    "station_speeds": _about("hastighet"),
    "conditions": lambda *_: "förutsättningar",
    "shunting_limits": _about("växling"),
    "brake_ratios": _chart_cell,
    "section_ratios": lambda row, _: f"bromstal {row.start}—{row.end} {row.speed_kmh} km/h",
    "brake_weights": lambda row, _: f"vagnvikt bromskraft {row.brake_force_t} bromstal {row.brake_ratio}",
    "brake_axles": lambda row, _: f"lastaxlar bromsaxlar {row.brake_axles} bromstal {row.brake_ratio}",
    "vehicle_brakes": lambda *_: "fordonsbroms",
    "engine_loads": lambda row, _: f"vagnvikt {row.start}—{row.end} lok {row.engine}",
    "axle_loads": _about("axeltryck"),
    "axle_limits": lambda row, _: f"axlar bromsgrupp {row.group}",
    "weight_rules": lambda row, _: f"vagnvikt {_WEIGHED[row.case]}",
    "numbered_wagons": lambda row, _: f"vagnlista godsvagn nr {row.first} 2 axlar tara 6 skruvbroms",
    "train_limits": lambda row, _: f"axlar bromsgrupp {row.group or 'G'}",
    "train_series": lambda *_: "tågnummer",
    "crossings": _about("vägkorsningar"),
    "whistle_boards": lambda row, _: f"lystringsmärken {row.start}",
    "orientation_boards": lambda row, _: f"orienteringsmärken {row.start}",
    "dispositions": _about("bandispositioner"),
    "unattended": _about("obevakad"),
    "tracks": _about("spår"),
    "staffing": _about("påstigningsmärke"),
    "postings": _about("tågexpeditör"),
    "departure_signals": _about("avgångssignal"),
    "emergency_stops": _about("nödstopp"),
    "master_keys": _about("huvudnycklar"),
    "duties": lambda row, _: f"{_DUTIES[row.duty]} {row.place}",
    "reserve_engines": _about("reservlok"),
    "rescue_wagons": _about("hjälpvagnar"),
    "forms": lambda row, _: f"hjälp {row.name}",
    "rules": lambda row, _: f"regel {row.title}",
    "vehicles": lambda row, _: f"fordon {row.name}",
    "instructions": lambda row, _: f"avsnitt {row.number or row.title}",
    "terms": lambda row, _: "tecken" if row.topic == "timetable" else f"vad betyder {row.term}",
}


@dataclass(frozen=True)
class Section:
    source: str
    table: str
    rows: list[Row]
    question: str


def sections(book: Book) -> Iterator[Section]:
    for table, model in TABLES.items():
        by_source: dict[str, list[Row]] = {}
        for row in book.rows(model):
            by_source.setdefault(row.source, []).append(row)
        for source, rows in by_source.items():
            surest = min(rows, key=lambda row: list(Quality).index(row.quality))
            yield Section(source, table, rows, QUESTIONS[table](surest, book))
