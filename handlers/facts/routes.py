"""From the places in a question to a route, and a route's name."""

from collections.abc import Sequence

from handlers.language.question import Missing, Part, Question
from handlers.replies import wording
from handlers.replies.interrupts import Refused
from knowledge.books.book import Book
from knowledge.core.network import Route


def route_between(places: Sequence[str], book: Book) -> Route:
    start, end = places[0], places[-1]
    if start == end:
        raise Refused(f"Sträckan börjar och slutar i {start}. Skriv två olika platser.")
    route = book.network.route(start, end)
    if route is None:
        raise Refused(
            f"Ingen linje i {book.manifest.short_title} går mellan {start} och {end}. Välj två platser på "
            f"bokens linjer.",
            ["platser"],
        )
    passed = iter(route.places)
    if not all(place in passed for place in places):
        between = wording.all_of(places[1:-1])
        raise Refused(f"Vägen från {start} till {end} går inte över {between}. Fråga om en sträcka i taget.")
    return route


def places_along(question: Question, book: Book) -> tuple[str, ...]:
    """Every place on the question's stretch, or just the one that it names."""
    return route_between(question.places, book).places if len(question.places) > 1 else question.places


def line_choices(book: Book) -> list[str]:
    return [f"{stops[0].place}—{stops[-1].place}" for stops in book.network.lines.values()][:8]


def route_of(question: Question, book: Book) -> Route:
    """Asks for the stretch, or for its other end."""
    if not question.places:
        raise Missing(Part.PLACES, "Vilken sträcka? Skriv från och till.", line_choices(book))
    if len(question.places) == 1:
        [place] = question.places
        asked = f"Från vilken plats till {place}?" if question.is_bound_for else f"Från {place} till vilken plats?"
        raise Missing(Part.PLACES, asked, [step.end for step in book.network.steps_from(place)])
    return route_between(question.places, book)


def title(route: Route) -> str:
    return f"{route.start}—{route.end}"


def short(book: Book, *places: str) -> str:
    """By signature, where the book has one."""
    return "—".join(book.places[place].signature or place for place in places)


def turned(question: Question) -> str:
    return question.but(places=question.places[::-1]).spelled()


def parity_at(book: Book, route: Route, place: str) -> set[str]:
    """Whether a train on the route counts as odd or even at a place. At a junction it may change."""
    index = route.places.index(place)
    listed = book.manifest.listed_direction
    other = "even" if listed == "odd" else "odd"
    return {listed if step.as_listed else other for step in route.steps[max(index - 1, 0) : index + 1]}
