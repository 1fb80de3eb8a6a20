"""Fitting a reply to the screen, when some of its pieces can be said more briefly."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Final

from handlers.replies.reply import SCREEN, Lines, Reply, Status

# The rest of the screen is left for a remark from the caller, such as on words that were ignored.
ROOM: Final = SCREEN - 60


def size(lines: Iterable[str]) -> int:
    return sum(len(line) + 1 for line in lines)


@dataclass(frozen=True)
class Form:
    """One way to set a piece out. What is shown and what is folded say everything between them."""

    shown: Sequence[str] = ()
    folded: Sequence[str] = ()


@dataclass(frozen=True)
class Foldable:
    # Its fullest form within so many characters or, where there is none, its briefest. That one may
    # overrun the screen, so it is the place for whatever must never be folded.
    within: Callable[[int], Form]


Pieces = Iterable[str | Foldable | None]


def stepwise(forms: Sequence[Form]) -> Foldable:
    """The forms are given fullest first."""
    sized = [(size(form.shown), form) for form in forms]
    briefest = min(sized, key=lambda pair: pair[0])[1]
    return Foldable(lambda room: next((form for needed, form in sized if needed <= room), briefest))


def if_room(lines: Sequence[str], *otherwise: Sequence[str]) -> Foldable:
    """The lines where they fit. Else they fold, and the fullest stand-in that fits is shown, if any is given."""
    briefer = [Form(shown, [line for line in lines if line not in shown]) for shown in otherwise or [()]]
    return stepwise([Form(lines), *briefer])


def first_of(lines: Sequence[str]) -> Foldable:
    """As many of the lines as fit. The others fold."""

    def within(room: int) -> Form:
        count = sum(needed <= room for needed in accumulate(len(line) + 1 for line in lines))
        return Form(lines[:count], lines[count:])

    return Foldable(within)


def led_by(words: str, piece: str | Foldable) -> str | Foldable:
    """Put words before the piece's first line."""
    if isinstance(piece, str):
        return words + piece

    def within(room: int) -> Form:
        form = piece.within(room - len(words))
        return Form([words + form.shown[0], *form.shown[1:]], form.folded)

    return Foldable(within)


def _forms(pieces: Sequence[str | Foldable], room: int) -> list[Form]:
    """Each piece has its briefest form to begin with. The room that is left goes to them in order."""
    forms = [Form([piece]) if isinstance(piece, str) else piece.within(0) for piece in pieces]
    room -= sum(size(form.shown) for form in forms)
    for index, piece in enumerate(pieces):
        if isinstance(piece, Foldable):
            room += size(forms[index].shown)
            forms[index] = piece.within(room)
            room -= size(forms[index].shown)
    return forms


def fitted(
    lines: Pieces,
    *,
    warnings: Pieces = (),
    details: Lines = (),
    sources: Sequence[str],
    data: Mapping[str, Any] | None = None,
    choices: Lines = (),
    status: Status = Status.ANSWER,
) -> Reply:
    """`lines` are the headline and the working. The warnings get room before them."""
    urgent = [piece for piece in warnings if piece is not None]
    # A reply short of room names only its sources' books.
    books = ", ".join(dict.fromkeys(source.partition(",")[0] for source in sources))
    forms = _forms([*urgent, *(piece for piece in lines if piece is not None)], ROOM - len(books))
    warned, told = forms[: len(urgent)], forms[len(urgent) :]
    headline, *working = [line for form in told for line in form.shown] or [""]
    return Reply.of(
        headline,
        working,
        warnings=(line for form in warned for line in form.shown),
        details=[*(line for form in (*told, *warned) for line in form.folded), *details],
        status=status,
        data=data,
        sources=sources,
        choices=choices,
    )
