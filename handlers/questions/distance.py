"""Distance between two places."""

from decimal import Decimal

from handlers.catalogue.entries import Subject
from handlers.facts.routes import route_of, short, title
from handlers.language.question import Part, Question
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.spans import legs, span, touching
from knowledge.books.models.geography import Distance

_MOST_TERMS = 6


def answer(question: Question, book: Book) -> Reply:
    route = route_of(question, book)
    parts: list[tuple[Distance, Decimal]] = []
    gaps, rows = [], []
    for leg in legs(book, route, touching(book, Distance, route.places), directed=False):
        # The row for the running direction first.
        row = min(leg.rows, key=lambda row: (row.distance_km is None, row.start != leg.route.start), default=None)
        rows += [row] if row else []
        if row is None or row.distance_km is None:
            gaps.append(f"{title(leg.route)}: avståndet {'går inte att läsa' if row else 'står inte i boken'}.")
        elif len(span(book, row.start, row.end).steps) != len(leg.route.steps):
            whole = f"{row.start}—{row.end}, {wording.kilometres(row.distance_km)}"
            gaps.append(f"{title(leg.route)} har inget eget avstånd; det är en del av {whole}.")
        else:
            parts.append((row, row.distance_km))
    total = sum((km for _, km in parts), Decimal(0))
    if gaps:
        rest = f"Resten av sträckan är {wording.kilometres(total)}." if parts else None
        return cited(book, [f"Boken ger inte avståndet {title(route)}.", *gaps, rest], rows, status=Status.UNKNOWN)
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
        harmless="bort, mil",
    ),
)
