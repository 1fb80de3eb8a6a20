"""Distance between two places."""

from decimal import Decimal

from handlers.catalogue.entries import Subject
from handlers.facts.routes import route_of, short, title
from handlers.language.question import Part, Question
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import if_room
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import Leg, legs, span, touching
from knowledge.books.models.geography import Distance
from knowledge.core.network import Route

_MOST_TERMS = 6


def _legs(book: Book, route: Route) -> list[tuple[Route, Distance | None]]:
    def row_of(leg: Leg[Distance]) -> Distance | None:
        # The row for the running direction first.
        return min(leg.rows, key=lambda row: (row.distance_km is None, row.start != leg.route.start), default=None)

    found = legs(book, route, touching(book, Distance, route.places), directed=False)
    return [(leg.route, row_of(leg)) for leg in found]


def rows_used(book: Book, route: Route) -> list[Distance]:
    return [row for _, row in _legs(book, route) if row]


def answer(question: Question, book: Book) -> Reply:
    route = route_of(question, book)
    parts: list[tuple[Distance, Decimal]] = []
    gaps, rows = [], []
    for leg, row in _legs(book, route):
        rows += [row] if row else []
        if row is None or row.distance_km is None:
            gaps.append(f"{title(leg)}: avståndet {'går inte att läsa' if row else 'står inte i boken'}.")
        elif len(span(book, row.start, row.end).steps) != len(leg.steps):
            whole = f"{row.start}—{row.end}, {wording.kilometres(row.distance_km)}"
            gaps.append(f"{title(leg)} har inget eget avstånd; det är en del av {whole}.")
        else:
            parts.append((row, row.distance_km))
    total = sum((km for _, km in parts), Decimal(0))
    if gaps:
        rest = f"Resten av sträckan är {wording.kilometres(total)}." if parts else None
        return cited(
            book,
            [
                f"Boken ger inte avståndet {title(route)}.",
                if_room(gaps, [f"{len(gaps)} delsträckor saknar avstånd."]),
                rest,
            ],
            rows,
            status=Status.UNKNOWN,
        )
    working = f"summan av {len(parts)} delsträckor"
    if len(parts) <= _MOST_TERMS:
        working = " + ".join(wording.number(km) for _, km in parts)
    lines = [
        f"Avstånd: {wording.kilometres(total)}",
        title(route) + (f": {working}." if len(parts) > 1 else "."),
    ]
    stretch = short(book, route.start, route.end)
    return cited(book, lines, rows, data={"distance_km": wording.plain(total)}, choices=[f"hastighet {stretch}"])


ENTRIES = (
    Subject(
        name="avstånd",
        summary="avståndet mellan två platser",
        words="långt, lång, längd, distans, km, kilometer, hur många km, hur många kilometer, avst",
        examples=("avstånd {stretch}",),
        tables=(Distance,),
        answer=answer,
        takes=(Part.PLACES,),
        weak=True,
        harmless="bort, mil, sista, första, nästa, fågelvägen, spårvägen",
    ),
)
