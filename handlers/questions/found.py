"""The reply to a question that was answered by searching."""

import re
from collections.abc import Sequence
from typing import Final

from handlers.catalogue import in_book
from handlers.facts import provisions
from handlers.facts.whose_rules import own_figures
from handlers.language.library import Library
from handlers.questions import found_rows
from handlers.questions.closest import Closest
from handlers.replies import wording
from handlers.replies.citing import quality_lines, quality_warnings, source_line
from handlers.replies.excerpts import excerpt
from handlers.replies.fitting import ROOM, Foldable, Form, fitted, size
from handlers.replies.passages import Passage, units_of
from handlers.replies.reply import SCREEN, Closeness, Lines, Reply, Status
from knowledge.books.finding.scoring import ScoredRow
from knowledge.books.models.prose import Rule, Term
from knowledge.books.models.row import Lineside, Quality, Row

OTHER_LIMITS: Final = "Andra gränser kan vara lägre på platsen."
_NEAREST: Final = "Närmaste bestämmelse:"
_UNREADABLE: Final = re.compile(r"att läsa|oläslig|oklar|okänd|fallit bort|troligen", re.IGNORECASE)
_MOST_ROWS: Final = 4
_FOLDED_ROOM: Final = 2800
# Of the room that is kept for a remark on words left out, which a search does not make.
_SPARE: Final = SCREEN - ROOM - 5


def _rows(candidate: ScoredRow, found: Closest) -> list[Row]:
    """A name may stand on several rows of a table, such as one for each direction."""
    if isinstance(candidate.row, Rule | Term):
        return [candidate.row]
    alike = (each for each in found.candidates if each.book is candidate.book and each.fits == candidate.fits)
    return [each.row for each in alike if type(each.row) is type(candidate.row)][:_MOST_ROWS]


def title(row: Row) -> str:
    return row.title if isinstance(row, Rule) else row.term if isinstance(row, Term) else found_rows.heading(row)


def _passage(candidate: ScoredRow, found: Closest) -> Passage:
    book, row = candidate.book, candidate.row
    if isinstance(row, Rule):
        validity = (provisions.validity(book, row), provisions.reach(book, row))
        return Passage(f"Regel: {row.title}", row.text, " ".join(filter(None, validity)))
    if isinstance(row, Term):
        return Passage("Ordlista", f"{row.term}: {row.meaning}")
    return Passage(title(row), "\n".join(found_rows.described(each, book) for each in _rows(candidate, found)))


def button(candidate: ScoredRow, library: Library) -> str | None:
    book, row = candidate.book, candidate.row
    if isinstance(row, Rule | Term):
        text = provisions.button(row) if isinstance(row, Rule) else f"vad betyder {row.term}"
    elif question := found_rows.question_for(row, book):
        text = question.spelled()
    else:
        return None
    return text if book is library.book else in_book(text, book)


def _buttons(candidates: Sequence[ScoredRow], library: Library, most: int) -> list[str]:
    return list(dict.fromkeys(filter(None, (button(each, library) for each in candidates[: 2 * most]))))[:most]


def _beside(passage: Passage, found: Closest) -> Foldable:
    """A rival shows where its answer fits on the screen too. Else its button leads to it."""
    told = excerpt(passage, found.relevance)

    def within(room: int) -> Form:
        form = told.within(room + _SPARE - 30) if room > 50 else Form()
        shown = ["\nOckså nära, ur samma bok:", *form.shown]
        is_told = bool(form.shown) and form.shown[0] != passage.title
        return Form(shown, form.folded) if is_told and size(shown) <= room + _SPARE else Form()

    return Foldable(within)


def _is_worth_showing(rival: ScoredRow, best: ScoredRow) -> bool:
    """The reply's source and doubts are the best one's, so a rival must have the same book and no doubts."""
    is_close = rival.score >= 0.7 * best.score and rival.share >= 0.75 * best.share
    return is_close and rival.book is best.book and rival.row.quality is Quality.PRINTED


def _on_the_same(others: Sequence[ScoredRow], best: ScoredRow) -> list[str]:
    """A wide question has many rules that hold all of it. They are folded."""
    whole = (
        each for each in others if each.book is best.book and each.share >= 0.8 and each.score >= 0.85 * best.score
    )
    rules = [each.row for each in whole if isinstance(each.row, Rule) and each.row.quality is Quality.PRINTED]
    told = provisions.select(best.book, rules if len(rules) > 2 else [], _FOLDED_ROOM)
    lines = (line for each in told.passages for line in (f"\n{each.title}", each.text, each.validity) if line)
    return [*lines, *told.see_also]


def _is_lost(row: Row, found: Closest) -> bool:
    """Of a rule that is unreadable in part, the part that is asked about may be readable."""
    if row.quality is not Quality.UNREADABLE or isinstance(row, Lineside):
        return False
    if not isinstance(row, Rule):
        return True
    sentences = [unit.text for unit in units_of(row.text)]
    _, answer = max(zip(found.relevance(row.title, sentences), sentences, strict=True), key=lambda pair: pair[0])
    return bool(_UNREADABLE.search(f"{row.title} {answer}")) or len(sentences) < 3


def _hits(found: Closest) -> list[dict[str, str]]:
    return [{"book": each.book.id, "title": title(each.row)} for each in found.candidates[:3]]


def answered(
    found: Closest, library: Library, *, warnings: Lines = (), choices: Lines = (), opening: str = ""
) -> Reply:
    """Return the best passage as a reply. After an `opening` on why no figure is given, it is only the nearest."""
    best, is_sure = found.best, found.closeness is Closeness.SURE and not opening
    rows = _rows(best, found)
    others = [each for each in found.candidates if not any(each.row is row for row in rows)]
    rivals = [each for each in others[:1] if not is_sure and _is_worth_showing(each, best)]
    told = excerpt(_passage(best, found), found.relevance)
    elsewhere = f"Det står i {best.book.manifest.short_title}, inte i din bok, och kan vara annorlunda hos dig."
    is_prose = isinstance(best.row, Rule | Term)
    return fitted(
        [
            opening or None,
            None if is_sure else _NEAREST,
            Foldable(lambda room: told.within(room and room + _SPARE)),
            *(_beside(_passage(each, found), found) for each in rivals),
        ],
        warnings=[
            *own_figures(library, best.book, rows),
            None if found.is_at_home(best) else elsewhere,
            *dict.fromkeys((*warnings, OTHER_LIMITS if opening or any(map(_states_speed, rows)) else None)),
            *quality_warnings(rows),
        ],
        details=[*_on_the_same(others, best), *quality_lines(rows)],
        sources=[source_line(best.book, rows)],
        status=Status.UNKNOWN if all(_is_lost(row, found) for row in rows) else Status.ANSWER,
        data={"book": best.book.id, "match": "sure" if is_sure else "nearest", "hits": _hits(found)},
        choices=[
            None if is_prose else button(best, library),
            *choices,
            *_buttons(others, library, 2 if is_sure else 3),
        ],
    ).but(closeness=Closeness.SURE if is_sure else Closeness.NEAREST, book_id=best.book.id)


def _states_speed(row: Row) -> bool:
    return any(cell for column, cell in vars(row).items() if column.endswith("kmh"))


def nothing_found(found: Closest, library: Library, *, choices: Lines = ()) -> Reply:
    """The books may still answer it in other words, so this never says that they do not."""
    close = _buttons(found.candidates, library, 3) if found.closeness is Closeness.FAR else []
    return Reply.of(
        f"Inget hittades som svarar på {wording.quoted(found.typed or found.question)}.",
        ["Det som ligger närmast finns på knapparna." if close else None, "Prova andra ord, eller ”regler” för alla."],
        status=Status.UNKNOWN,
        data={"match": "none"},
        choices=[*choices, *close, "regler"],
    ).but(closeness=Closeness.NOTHING)
