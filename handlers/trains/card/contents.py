"""What a route card shows, gathered once for both the picture and the PDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from handlers.trains.assessment import Assessment
from knowledge.books.book import Book
from knowledge.books.lookups.limits import Profile, SpeedOrder, decide
from knowledge.books.lookups.positions import Positions, positions
from knowledge.books.lookups.spans import Passed, legs, passed, touching
from knowledge.books.lookups.speeds import station_speeds
from knowledge.books.models.speeds import LineSpeed, Restriction, StationSpeed
from knowledge.core.network import Route


@dataclass(frozen=True)
class Band:
    """The speed over a part of the route: 0 where the train may not run, None where it is unknown."""

    route: Route
    kmh: int | None


@dataclass(frozen=True)
class Card:
    book: Book
    route: Route
    subtitle: str
    where: Positions
    bands: list[Band]
    restrictions: list[Passed[Restriction]]
    stations: list[StationSpeed]
    orders: Sequence[SpeedOrder]
    assessment: Assessment | None
    # Planned times by place, for a train in the timetable.
    times: dict[str, str]

    def km_post(self, place: str) -> Decimal | None:
        """In the series of the line that the train leaves on."""
        step = self.route.steps[min(self.route.places.index(place), len(self.route.steps) - 1)]
        return self.book.network.km(step.line, place)


def _bands(book: Book, route: Route, profile: Profile, assessment: Assessment | None) -> list[Band]:
    if assessment:
        return [Band(each.route, 0 if each.stopped else each.max_kmh) for each in assessment.checked]
    rows = [
        row
        for row in touching(book, LineSpeed, route.places)
        if not profile.engines or row.engine in ("", *profile.engines)
    ]
    bands = []
    for leg in legs(book, route, rows, directed=False):
        for _, group in groupby(leg.route.steps, key=lambda step: [step in o.route.steps for o in profile.orders]):
            steps = tuple(group)
            decided = decide(book, [part := Route(steps[0].start, steps)], profile)
            bands.append(Band(part, 0 if decided.stopped else decided.max_kmh))
    return bands


def gather(book: Book, route: Route, profile: Profile, assessment: Assessment | None, times: dict[str, str]) -> Card:
    engine = " + ".join(profile.engines)
    subtitle = f"Lok {engine}" if engine else "Linjens högsta hastighet"
    if book.engines and not engine:
        subtitle += ", lok ej valt"
    if assessment:
        parts = [f"Lok {' + '.join(assessment.train.engines)}" if assessment.train.engines else "Lok ej valt"]
        if assessment.held and assessment.method:
            parts += [assessment.method.of_load(assessment.sums.load or 0), f"bromstal {assessment.held.value}"]
        subtitle = ", ".join(parts)
    hits = passed(book, route, touching(book, Restriction, route.places))
    stated = assessment.train.conditions if assessment else profile.stated
    bands = _bands(book, route, profile, assessment)
    return Card(
        book,
        route,
        ", ".join([subtitle, *stated]),
        positions(book, route),
        bands,
        hits,
        station_speeds(book, route, stated),
        profile.orders,
        assessment,
        times,
    )
