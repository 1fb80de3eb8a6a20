"""The route card for printing: everything that the train passes, in running order."""

from bisect import bisect_right
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from handlers.catalogue import catalogue
from handlers.facts.limits import order_line
from handlers.facts.lower_speeds import Parts
from handlers.facts.routes import title
from handlers.facts.speeds import station_phrase
from handlers.language.question import Question
from handlers.replies import wording
from handlers.replies.citing import QUALITY_WORDS, source_line
from handlers.replies.document import Paragraph, Table
from handlers.trains import report
from handlers.trains.card.contents import Card
from handlers.trains.caveats import caveat_lines, unchecked_lines
from handlers.trains.sections import section_phrase
from knowledge.books.lookups.gradients import slopes
from knowledge.books.lookups.spans import passed, touching
from knowledge.books.lookups.speeds import is_partly_lost, station_values
from knowledge.books.models.row import Lineside, Quality, Row
from knowledge.books.models.stations import TrainDuty, Unattended
from knowledge.core.network import Step

_LINESIDE = {"vägkorsningar": "Vägkorsning", "lystringsmärken": "Lystringsmärke"}


@dataclass(frozen=True)
class _Entry:
    # The place that it comes at or after, and how far along the route it is, if known.
    after: int
    at: Decimal | None
    cells: list[str | int | float]
    is_place: bool = False


class _Sheet:
    def __init__(self, card: Card) -> None:
        self.card = card
        self.entries: list[_Entry] = []
        self.rows: list[Row] = []
        self.question = Question(book_id=card.book.id, subject="", places=(card.route.start, card.route.end))

    def _notes_at(self, place: str) -> list[str]:
        book = self.card.book
        stations = [row for row in self.card.stations if row.place == place]
        notes = [self.card.times.get(place, "")]
        notes += [
            station_phrase(row) + wording.bracketed(row.condition)
            for row in stations
            if not row.when and (row.condition or len(set(station_values(row))) != 1 or len(station_values(row)) == 1)
        ]
        for state in touching(book, Unattended, [place]):
            if state.unattended in ("always", "some"):
                speed = f", då {wording.kmh(state.speed_kmh)}" if state.speed_kmh else ""
                notes.append(
                    ("ständigt obevakad" if state.unattended == "always" else "obevakad för vissa tåg") + speed
                )
                self.rows.append(state)
        supplies = [row for row in touching(book, TrainDuty, [place]) if row.duty in ("water", "coal")]
        notes += dict.fromkeys("vatten" if row.duty == "water" else "kol" for row in supplies)
        self.rows += stations
        return [note for note in notes if note]

    def add_places(self) -> None:
        card = self.card
        bands = {
            band.route.start: band
            for index, band in enumerate(card.bands)
            if not index or band.kmh != card.bands[index - 1].kmh
        }
        parts = Parts([band.route for band in card.bands], card.where)
        gradients = {slope.route.start: slope for slope in slopes(card.book, card.route) if slope.route and slope.rows}
        for index, place in enumerate(card.route.places):
            km, at = card.km_post(place), card.where.at.get(place)
            # A station's speed above the train's own must not look like a permission.
            around = max(card.bands[each].kmh or 999 for each in parts.at(place))
            speeds = [v for row in card.stations if row.place == place for v in station_values(row) if v <= around]
            name = place + wording.bracketed(card.book.places[place].signature)
            run = wording.number(at) if at is not None and place in card.where.measured else ""
            lost = any(is_partly_lost(row) or not station_values(row) for row in card.stations if row.place == place)
            lowest = "okänd" if lost else min(speeds, default="")
            cells = [run, "" if km is None else f"ca {wording.number(round(km, 1))}", name, lowest]
            self.entries.append(_Entry(index, at, [*cells, "; ".join(self._notes_at(place))], is_place=True))
            if band := bands.get(place):
                speed = {0: "stopp", None: "okänd"}.get(band.kmh) or band.kmh or ""
                self.entries.append(
                    _Entry(index, at, ["", "", "Hastighet härifrån", speed, "får inte gå" if band.kmh == 0 else ""])
                )
            if slope := gradients.get(place):
                down, up = (
                    "okänt" if v is None else wording.permille(v)
                    for v in (slope.descent_permille, slope.ascent_permille)
                )
                self.entries.append(_Entry(index, at, ["", "", "Lutning", "", f"{down} nedför, {up} uppför"]))
                self.rows += slope.rows

    @cached_property
    def _order(self) -> dict[str, int]:
        return {place: index for index, place in enumerate(self.card.route.places)}

    @cached_property
    def _reach(self) -> list[Decimal]:
        """For each place, the least position of it and those after it. That never falls, so it can be bisected."""
        positions = [self.card.where.at.get(place, Decimal("Infinity")) for place in self.card.route.places]
        return list(accumulate(reversed(positions), min))[::-1]

    def _add(self, step: Step, row: Lineside, km: Decimal | None, cells: list[str | int | float]) -> None:
        at = self.card.where.of_km(step, km)
        after = self._order[step.start if row.end else row.start] if at is None else bisect_right(self._reach, at) - 1
        self.entries.append(_Entry(after, at, ["", "" if km is None else wording.km_post(km), *cells]))
        self.rows.append(row)

    def add_lineside(self) -> None:
        card = self.card
        for hit in card.restrictions:
            row = hit.row
            posts = [km for km in (row.start_km, row.end_km) if km is not None]
            posts = posts if card.book.network.km_rises(hit.step) else posts[::-1]
            reach = f"till km {wording.km_post(posts[1])}" if len(posts) > 1 else "" if posts else "läget är okänt"
            reach = "okänt hur långt den gäller" if row.open_ended else reach
            details = (reach, row.reason, row.condition, "" if hit.certain else "kan ligga utanför sträckan")
            self._add(
                hit.step,
                row,
                next(iter(posts), None),
                ["Nedsättning", row.kmh or "okänd", "; ".join(filter(None, details))],
            )
        for name, heading in _LINESIDE.items():
            find = catalogue().subjects[name].facts
            facts = {fact.row: fact.text for fact in (find(self.question, card.book) if find else ())}
            for each in passed(card.book, card.route, (row for row in facts if isinstance(row, Lineside))):
                km = getattr(each.row, "board_km", None) or getattr(each.row, "km", None)
                self._add(each.step, each.row, km, [heading, "", facts[each.row]])

    def table(self) -> Table:
        ordered = sorted(self.entries, key=lambda e: (e.after, not e.is_place, e.at is None, e.at or 0))
        bold = [index for index, entry in enumerate(ordered) if entry.is_place]
        columns = ["Gått km", "Km-tal", "Plats", "km/h", "Att märka"]
        return Table(heading="Längs vägen", columns=columns, rows=[entry.cells for entry in ordered], bold=bold)


def _brake_blocks(card: Card) -> list[Paragraph | Table]:
    found = card.assessment
    if found is None:
        return []
    lines = [*report.verdict(found)[0], *report.train_lines(found), *caveat_lines(found.sums.counted)]
    rows: list[list[str | int | float]] = [
        [
            title(each.route),
            f"{each.required[1].ratio} vid {wording.kmh(each.required[0])}" if each.required else "",
            wording.kmh(each.brake_kmh) if each.brake_kmh else "",
            section_phrase(each),
        ]
        for each in found.checked
    ]
    return [
        Paragraph(heading="Bromsberäkning", text="\n".join(lines)),
        Table(heading="", columns=["Sträcka", "Kräver bromstal", "Bromsarna medger", "Högst"], rows=rows),
        Paragraph(text="\n".join(unchecked_lines(found))),
    ]


def sheet(card: Card) -> tuple[list[Paragraph | Table], list[Row]]:
    made = _Sheet(card)
    made.add_places()
    made.add_lineside()
    orders = map(order_line, card.orders)
    doubts = dict.fromkeys(
        f"{QUALITY_WORDS[row.quality]}: {row.note}" for row in made.rows if row.quality is not Quality.PRINTED
    )
    blocks: list[Paragraph | Table] = [
        Paragraph(text="\n".join([f"{card.subtitle}. Den lägsta av hastigheterna gäller på varje ställe.", *orders])),
        made.table(),
        *_brake_blocks(card),
        Paragraph(heading="Källa", text="\n".join([source_line(card.book, made.rows), *doubts])),
    ]
    return blocks, made.rows
