"""Gradients along a stretch, in the running direction."""

from decimal import Decimal

from handlers.catalogue.entries import Subject
from handlers.facts.routes import route_of, short, title, turned
from handlers.language.question import Part, Question
from handlers.replies import wording
from handlers.replies.citing import cited
from handlers.replies.fitting import Foldable, if_room
from handlers.replies.reply import Reply, Status
from knowledge.books.book import Book
from knowledge.books.lookups.gradients import Slope, slopes
from knowledge.books.models.geography import Gradient
from knowledge.books.models.row import Row
from knowledge.core.network import Route


def _figure(value: Decimal | None) -> str:
    return "okänt" if value is None else wording.permille(value)


def _both(slope: Slope) -> str:
    return f"{_figure(slope.descent_permille)} nedför, {_figure(slope.ascent_permille)} uppför"


def rows_used(book: Book, route: Route) -> tuple[Row, ...]:
    return Slope.steepest(route, slopes(book, route)).rows


def _by_section(book: Book, parts: list[Slope]) -> Foldable:
    """Short of room, the steepest that is known stands in where the headline can only say "okänt"."""
    lines = [f"• {short(book, part.route.start, part.route.end)}: {_both(part)}" for part in parts if part.route]
    lost = [part for part in parts if None in (part.descent_permille, part.ascent_permille)]
    if not lost:
        return if_room(lines)
    down = max((part.descent_permille for part in parts if part.descent_permille is not None), default=None)
    up = max((part.ascent_permille for part in parts if part.ascent_permille is not None), default=None)
    known = _both(Slope(None, down, up))
    return if_room(lines, [f"Okänt på {len(lost)} av {len(parts)} delsträckor. Brantast i övrigt: {known}."])


def answer(question: Question, book: Book) -> Reply:
    route = route_of(question, book)
    parts = slopes(book, route)
    whole = Slope.steepest(route, parts)
    lines: list[str | Foldable] = [f"Största lutning: {_both(whole)}", f"I riktningen {title(route)}."]
    if len(parts) > 1:
        lines.append(_by_section(book, parts))
    wider = [row for row in whole.rows if isinstance(row, Gradient) and not {row.start, row.end} <= set(route.places)]
    if names := dict.fromkeys(frozenset(row.place_names()) for row in wider):
        stretches = wording.all_of(" och ".join(sorted(name)) for name in names)
        lines.append(f"Boken anger bara det brantaste på hela vägen mellan {stretches}.")
    values = {"gradient_permille": whole.descent_permille, "ascent_permille": whole.ascent_permille}
    data = {key: wording.plain(value) for key, value in values.items() if value is not None}
    status = Status.UNKNOWN if whole.descent_permille is None else Status.ANSWER
    return cited(book, lines, whole.rows, data=data, choices=[turned(question)], status=status)


ENTRIES = (
    Subject(
        name="lutning",
        summary="största lutning och stigning på en sträcka",
        words="""lutar, stigning, stiger, brant, brantast, brantaste, backe, backar, backen, backigt, promille, profil,
            uppför, nedför, nerför, utför, uppförsbacke, nedförsbacke, utförsbacke, motlut, lutningsförhållande""",
        examples=("lutning {stretch}",),
        tables=(Gradient,),
        answer=answer,
        takes=(Part.PLACES,),
        harmless="värsta, utslagsgivande, avgörande, ner, ned",
    ),
)
