"""The lines of a PDF's or a text file's pages, in reading order and without running heads and feet."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Final

from knowledge.books.files.instructions.blocks import BULLET, ITEM, NUMBER
from knowledge.books.files.pdfs import Word

_BOLD: Final = re.compile(r"bold|black|heavy|demi|fet\b|cmbx|sfbx|-bd?$", re.IGNORECASE)
# A gap of so many times the type's size parts two cells.
_CELL_GAP: Final = 0.85
_EDGE_LINES: Final = 3
_PAGE_NUMBER: Final = re.compile(
    r"(?i)\b(?:sidan?|sid\.?|s\.) ?([0-9]{1,3})\b|^\W*([0-9]{1,3})(?: ?(?:av|/|\() ?[0-9]{1,3})?\W*$"
)
_ONLY_PAGE_NUMBER: Final = re.compile(r"(?i)[-–\s]*(?:sidan? |sid\.? )?[0-9]{1,3}(?: ?(?:av|/|\() ?[0-9]+\)?)?[-–\s]*")
_RULE: Final = re.compile(r"[-=_~*+|:─═ ]{3,}")


@dataclass(frozen=True)
class Line:
    words: Sequence[Word]
    page: str = ""
    # Lines of one column on one page share it.
    column: tuple[int, int] = (0, 0)
    # Of a heading that is underlined with signs.
    level: int = 0

    @cached_property
    def text(self) -> str:
        return joined(self.words)

    @cached_property
    def size(self) -> float:
        return sorted(word.size for word in self.words)[len(self.words) // 2]

    @property
    def bottom(self) -> float:
        return sorted(word.bottom for word in self.words)[len(self.words) // 2]

    @cached_property
    def bold(self) -> str:
        """Return what it opens with in bold type, with any number before that."""
        start = int(len(self.words) > 1 and not any(map(str.isalpha, self.words[0].text)))
        bold = list(takewhile(lambda word: _BOLD.search(word.font), self.words[start:]))
        return joined([*self.words[:start], *bold]) if bold else ""

    @cached_property
    def cells(self) -> list[list[Word]]:
        """Return its words as wide gaps part them. A tab after a number or a bullet does not."""
        found = [[self.words[0]]]
        gaps = [word.left - before.right for before, word in pairwise(self.words)]
        # A justified line may have wide gaps, but then all are.
        narrowest = min(gaps, default=0)
        is_even = narrowest < 2.5 * self.size and sum(gap < narrowest + 0.5 for gap in gaps) > max(len(gaps) / 2, 1)
        least = 1.8 * narrowest if is_even else 0
        for word, gap in zip(self.words[1:], gaps, strict=True):
            if gap > max(_CELL_GAP * self.size, least):
                found.append([])
            found[-1].append(word)
        opening = f"{joined(found[0])} A"
        marker = NUMBER.match(opening) or ITEM.match(opening) or BULLET.match(opening)
        is_marker = marker and marker.end() in (0, len(opening) - 1) and len(opening) < 14
        return [list(self.words)] if len(found) == 2 and is_marker else found


def joined(words: Sequence[Word]) -> str:
    """A word whose letters change size comes in parts."""
    gaps = ("" if 0 <= abs(word.left - before.right) < 0.08 * word.size else " " for before, word in pairwise(words))
    return "".join(gap + word.text for gap, word in zip(("", *gaps), words, strict=False))


def _lines(words: Sequence[Word]) -> list[Line]:
    rows: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.top + word.bottom):
        first = rows[-1][0] if rows else None
        if first is None or (word.top + word.bottom - first.top - first.bottom) / 2 > 0.45 * max(word.size, first.size):
            rows.append([])
        rows[-1].append(word)
    return [Line(sorted(row, key=lambda word: word.left)) for row in rows]


def _shape(line: Line) -> str:
    return re.sub(r"[0-9]+", "0", " ".join(sorted(line.text.split())))


def _running(pages: Sequence[Sequence[Line]]) -> list[list[Line]]:
    """Return each page's head and foot: what comes again at the edge of many pages, or apart in their margins."""
    sides = [(page[: _EDGE_LINES + 1], page[: -_EDGE_LINES - 2 : -1]) for page in pages]
    shapes = Counter(shape for top, foot in sides for shape in {_shape(line) for line in (*top, *foot)})

    def spot(edge: Sequence[Line]) -> tuple[int, float] | None:
        is_apart = len(edge) > 1 and abs(edge[0].bottom - edge[1].bottom) > 2 * edge[0].size
        return (round(edge[0].bottom / 2), edge[0].size) if is_apart and edge[0].size < usual else None

    sizes = Counter(line.size for page in pages for line in page)
    usual = max(sizes, key=sizes.__getitem__, default=0)
    spots = Counter(spot(edge) for edges in sides for edge in edges)
    often = max(2, 0.3 * len(pages))

    def runs(line: Line) -> bool:
        is_repeated = shapes[_shape(line)] >= often and not (line.bold and (len(line.cells) > 1 or line.size > usual))
        is_small_print = line.size < usual and bool(_PAGE_NUMBER.search(line.text)) and not line.text.endswith(".")
        is_rule = bool(NUMBER.match(line.text)) or "km/" in line.text
        return (is_repeated and not is_rule) or is_small_print or bool(_ONLY_PAGE_NUMBER.fullmatch(line.text))

    def of(edge: Sequence[Line]) -> list[Line]:
        outer = int(spot(edge) is not None and spots[spot(edge)] >= max(often, 0.6 * len(pages)))
        found = [*edge[:outer], *takewhile(runs, edge[outer:_EDGE_LINES])]
        # What runs on into the body is part of it, however often it is said.
        while 0 < len(found) < len(edge) and abs(found[-1].bottom - edge[len(found)].bottom) < 1.5 * found[-1].size:
            if _PAGE_NUMBER.search(found[-1].text):
                break
            found.pop()
        return found

    return [[*of(top), *of(foot)] for top, foot in sides]


def _page_offset(running: Sequence[Sequence[Line]]) -> int:
    """Return how far the printed page numbers are from the pages' places in the file."""
    votes: Counter[int] = Counter()
    for number, lines in enumerate(running, start=1):
        cells = [joined(cell) for line in lines for cell in line.cells]
        printed = {int(match[1] or match[2]) for match in map(_PAGE_NUMBER.search, cells) if match}
        votes.update(each - number for each in printed)
    return next((offset for offset, count in votes.most_common(1) if count > len(running) / 2), 0)


def _gutter(lines: Sequence[Line]) -> float | None:
    """Return where the second column of a page begins, if it has two with running text."""
    if not lines:
        return None
    left, right = min(line.words[0].left for line in lines), max(line.words[-1].right for line in lines)
    width = right - left or 1
    starts = Counter(round(w.left) for line in lines for w in line.words if 0.45 < (w.left - left) / width < 0.62)

    def crossing(x: float) -> int:
        return sum(_crosses(line, x) for line in lines)

    for x in sorted((x for x, _ in starts.most_common(4)), key=lambda x: (crossing(x), x))[:1]:
        clear = (line for line in lines if not _crosses(line, x))
        halves = [Line(words) for line in clear if (words := [word for word in line.words if word.right < x])]
        prose = sum(
            len(half.cells) == 1 and half.words[-1].right - half.words[0].left > 0.36 * width for half in halves
        )
        if _is_clear(lines, x) and prose >= max(4, 0.25 * len(lines)):
            return x
    return None


def _is_clear(lines: Sequence[Line], x: float) -> bool:
    return sum(_crosses(line, x) for line in lines) <= 0.35 * len(lines)


def _crosses(line: Line, x: float) -> bool:
    return any(word.left < x - 1.5 and word.right > x - 0.6 * word.size for word in line.words)


def _in_columns(lines: Sequence[Line], page: int, x: float | None) -> Iterator[Line]:
    """Yield a page's lines column by column. A line across both columns ends those above it."""
    if x is None:
        yield from (replace(line, column=(page, 0)) for line in lines)
        return
    band: list[Word] = []
    for line in (*lines, None):
        if line and not _crosses(line, x):
            band += line.words
            continue
        for side in (1, 2):
            words = [word for word in band if (word.left < x - 1.5) == (side == 1)]
            yield from (replace(each, column=(page, side)) for each in _lines(words))
        band = []
        if line:
            yield replace(line, column=(page, 0))


def pdf_lines(pages: Sequence[Sequence[Word]]) -> list[Line]:
    # A soft hyphen that has been printed is a hyphen.
    upright = [_lines([w._replace(text=w.text.replace("\u00ad", "-")) for w in page if not w.turns]) for page in pages]
    running = _running(upright)
    bodies = [[line for line in lines if line not in edges] for lines, edges in zip(upright, running, strict=True)]
    gutters, offset, found = list(map(_gutter, bodies)), _page_offset(running), []
    usual = [x for x, count in Counter(filter(None, gutters)).most_common(2) if count >= len(pages) / 5]
    for number, (body, gutter) in enumerate(zip(bodies, gutters, strict=True), start=1):
        x = gutter or next((x for x in usual if _is_clear(body, x)), None)
        page = str(number + offset) if number + offset > 0 else ""
        found += [replace(line, page=page) for line in _in_columns(body, number, x)]
    return found


def _typed_words(text: str, row: int) -> list[Word]:
    """Return a typed line's words as they would lie on paper, with letters ten points high."""
    text = re.sub(r"(?<=[a-zåäö][.!?])  (?=\S)", " ", text.replace("|", "  ").replace("\t", "  \t").expandtabs(8))
    wide = 7.0
    found = re.finditer(r"\S+", text)
    return [Word(each[0], wide * each.start(), 12.0 * row, wide * each.end(), 12.0 * row + 10, 10) for each in found]


def text_lines(text: str) -> list[Line]:
    """Return a text file's lines. It has pages only where form feeds part them."""
    pages: list[list[Line]] = []
    for page in text.rstrip().split("\f"):
        lines: list[Line] = []
        typed = page.split("\n")
        ruled = 0
        for row, line in enumerate(typed):
            if _RULE.fullmatch(line.strip()):
                ruled += 1
                if lines and typed[row - 1].strip() and len(lines[-1].cells) == 1 and lines[-1].text[-1] != ".":
                    lines[-1] = replace(lines[-1], level=1 if "=" in line else 2)
            elif words := _typed_words(line, row - ruled):
                lines.append(Line(words))
        pages.append(lines)
    if len(pages) == 1:
        return _without_page_marks(pages[0])
    running = _running(pages)
    offset = _page_offset(running)
    return [
        replace(line, column=(number, 0), page=str(number + offset) if number + offset > 0 else "")
        for number, (lines, edges) in enumerate(zip(pages, running, strict=True), start=1)
        for line in lines
        if line not in edges
    ]


def _without_page_marks(lines: Sequence[Line]) -> list[Line]:
    """Drop the page numbers of a text that was copied from print, and the repeated lines beside them."""
    shapes = Counter(map(_shape, lines))
    marks = {
        index
        for index, line in enumerate(lines)
        if (_ONLY_PAGE_NUMBER.fullmatch(line.text) or (_PAGE_NUMBER.search(line.text) and line.text[-1] != "."))
        and shapes[_shape(line)] > 1
    }
    beside = {at for index in marks for at in (index - 1, index + 1) if 0 <= at < len(lines)}
    dropped = marks | {at for at in beside if shapes[_shape(lines[at])] >= max(len(marks) - 1, 2)}
    found, page = [], 0
    for index, line in enumerate(lines):
        page += index in marks
        if index not in dropped:
            found.append(replace(line, column=(page, 0)))
    return found
