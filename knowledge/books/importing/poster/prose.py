"""The text around a poster's tables: its headings, its legend, and what is not read."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from knowledge.books.importing.grid.cells import is_direction, is_filler, is_stretch
from knowledge.books.importing.grid.notes import (
    days_in_heading,
    name_in_heading,
    names_railway,
    speaks_of_days,
    weekdays_first_in,
)
from knowledge.books.importing.grid.trains import has_weekdays
from knowledge.books.importing.poster.phrases import Phrase
from knowledge.books.importing.poster.sheet import Sheet

_ENTRY = re.compile(r"(?:\w\)?|[^\w\s]{1,3}) ?[=:–-] |[*†¹²³⁴⁵⁶⁷⁸⁹|]|\w\) |[a-zX] [A-ZÅÄÖ]|Tåg [0-9]")
_MARK = re.compile(r"(?:[^\W\d]|[^\w\s-]{1,3}|\w\)|[¹²³⁴⁵⁶⁷⁸⁹])(?: ?=)?|\*+\w+")


def _is_heading(text: str) -> bool:
    return bool(days_in_heading(text) or weekdays_first_in(text) or name_in_heading(text))


def _goes_on(above: Phrase, below: Phrase) -> bool:
    """Tell whether the lower is the next line of the same paragraph."""
    is_aligned = abs(above.left - below.left) < 2 or abs(above.x - below.x) < 2
    is_next = -0.3 * above.size < below.top - above.bottom < 0.6 * above.size and abs(above.size - below.size) < 0.6
    is_new = _ENTRY.match(below.text) or _is_heading(below.text) or _is_heading(above.text) or len(above.text) < 12
    return is_aligned and is_next and not is_new and not above.is_turned


def paragraphs_of(phrases: Iterable[Phrase]) -> list[Phrase]:
    """Join lines into paragraphs, and a mark that stands alone to the paragraph on its right."""
    ordered = sorted(phrases, key=lambda phrase: (phrase.y, phrase.left))
    marks = [phrase for phrase in ordered if _MARK.fullmatch(phrase.text)]

    def is_marked(line: Phrase, above: Phrase) -> bool:
        beside = [mark for mark in marks if 0 < line.left - mark.right < 6 * line.size]
        return any(abs(m.y - line.y) < line.size / 3 for m in beside) and any(
            above.top - line.size < m.y < above.bottom for m in beside
        )

    found: list[tuple[Phrase, Phrase]] = []
    for line in (phrase for phrase in ordered if phrase not in marks):
        recent = range(len(found) - 1, max(len(found) - 40, -1), -1)
        at = next((at for at in recent if _goes_on(found[at][1], line) and not is_marked(line, found[at][0])), None)
        if at is None:
            found.append((line, line))
        else:
            whole = found[at][0]
            is_hyphenated = re.search(r"[a-zåäö]-$", whole.text) and not line.text.startswith(("och ", "eller "))
            text = whole.text[:-1] + line.text if is_hyphenated else f"{whole.text} {line.text}"
            found[at] = replace(whole, text=text, bottom=line.bottom, right=max(whole.right, line.right)), line
    paragraphs = [whole for whole, _ in found]
    for mark in marks:
        level = [p for p in paragraphs if p.top < mark.y < p.bottom and 0 < p.left - mark.right < 6 * mark.size]
        if after := min(level, key=lambda p: p.left, default=None):
            sign = mark.text.rstrip(" =")
            said = (
                f"{sign}: {after.text}" if sign[0] == "*" and sign[-1] != "*" else f"{sign} = {after.text.lstrip('= ')}"
            )
            paragraphs[paragraphs.index(after)] = replace(after, text=said, left=mark.left)
        else:
            paragraphs.append(mark)
    return paragraphs


def headings_among(paragraphs: list[Phrase]) -> list[Phrase]:
    """Return those that give days or name a timetable. A lone month, or a weekday beside figures, is a calendar's."""

    def has_figures(phrase: Phrase) -> bool:
        beside = (p for p in paragraphs if abs(p.y - phrase.y) < phrase.size / 2 and p is not phrase)
        return any(0 < p.left - phrase.right < 8 * phrase.size and p.text[0].isdigit() for p in beside)

    def is_month(phrase: Phrase) -> bool:
        return phrase.text.isalpha() and not speaks_of_days(phrase.text) and not has_weekdays(phrase.text)

    def is_own_line(phrase: Phrase) -> bool:
        return speaks_of_days(phrase.text) and len(phrase.text) < 60 and speaks_of_days(phrase.text.split()[0])

    return [p for p in paragraphs if (_is_heading(p.text) or is_own_line(p)) and not has_figures(p) and not is_month(p)]


def title_among(paragraphs: list[Phrase], sheets: list[Sheet]) -> Phrase | None:
    """Return the largest text above the tables. "Grön tidtabell" is no title for a book, which may get a yellow one."""
    top = min((sheet.top for sheet in sheets), default=math.inf)
    above = [p for p in paragraphs if p.y < top and len(p.text) < 80 and re.search(r"[^\W\d]{3}", p.text)]
    fit = [p for p in above if names_railway(p.text) or not (_is_heading(p.text) or is_direction(p.text))]
    largest = max(fit, key=lambda phrase: phrase.size, default=None)
    return largest if largest and all(largest.size > 1.1 * sheet.area.times[0].size for sheet in sheets) else None


def _nearest_above(sheet: Sheet, headings: list[Phrase]) -> Phrase | None:
    above = [heading for heading in headings if heading.y < sheet.top]
    over = [heading for heading in above if heading.overlaps(*sheet.edges)]
    left = [heading for heading in above if heading.left < sheet.edges[1]]
    lowest = max(left or above, key=lambda heading: (round(heading.y / heading.size), heading.left), default=None)
    # One far up the page yields to one that heads the whole row of tables.
    own = max(over, key=lambda heading: heading.y, default=None)
    return own if own and lowest and lowest.y - own.y < 4 * own.size else lowest


def headings_of(sheet: Sheet, sheets: list[Sheet], headings: list[Phrase]) -> list[Phrase]:
    """Return the table's name, weekdays and dates, each from the nearest heading above it that has such."""

    def has_days(text: str) -> bool:
        return speaks_of_days(text) or has_weekdays(days_in_heading(text))

    def has_dates(text: str) -> bool:
        return bool(days_in_heading(text)) and not has_days(text)

    # Where it has a heading of its own, those at the same height are its neighbours'.
    own = [heading for heading in headings if heading.overlaps(*sheet.edges)]
    others = [other.edges for other in sheets if other.edges[0] > sheet.edges[1] or other.edges[1] < sheet.edges[0]]
    headings = [
        heading
        for heading in headings
        if heading in own
        or not any(heading.overlaps(*edges) for edges in others)
        or not any(abs(heading.y - each.y) < 4 * each.size for each in own)
    ]
    kinds: tuple[Callable[[str], object], ...] = (name_in_heading, has_dates, has_days)
    name, dates, days = (_nearest_above(sheet, [h for h in headings if kind(h.text)]) for kind in kinds)
    if not days and not dates and len(below := [h for h in headings if days_in_heading(h.text)]) == 1:
        # The page's only days hold for all of it, unless they head a later table.
        days = below[0] if all(below[0].y > other.top for other in sheets) else None
    in_order = (name, days, dates) if dates and days and dates.y > days.y else (name, dates, days)
    return list(dict.fromkeys(heading for heading in in_order if heading))


def left_out(paragraphs: Iterable[Phrase]) -> list[str]:
    """Name what is not read: one by one what speaks of trains, times or days, and the rest together."""
    texts = list(dict.fromkeys(p.text for p in paragraphs if len(p.text) > 2 and not is_filler(p.text)))
    texts = [text for text in texts if not is_direction(text) and not (is_stretch(text) and len(text.split()) < 6)]
    telling = re.compile(r"(?i)\b[012]?[0-9][.:][0-5][0-9]\b|[0-9]/[0-9]|\btåg [0-9]|inställ|\b(?:går|ej|endast)\b")
    weighty = [text for text in texts if telling.search(text) or (speaks_of_days(text) and " " in text)]
    rest = [text for text in texts if text not in weighty and any(map(str.isalpha, text))]
    lines = [f"”{text[:120]}” läses inte" for text in weighty[:12]]
    if rest := weighty[12:] + rest:
        more = f" och {len(rest) - 8} texter till" if len(rest) > 8 else ""
        lines.append(f"texten utanför tabellerna läses inte: {', '.join(f'”{text[:30]}”' for text in rest[:8])}{more}")
    return lines
