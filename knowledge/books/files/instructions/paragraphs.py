"""Lines joined into paragraphs and table rows, with the words that a line's end has broken mended."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Final

from knowledge.books.files.instructions.blocks import BULLET, ITEM, NUMBER, Block, contents, table_blocks, tidy
from knowledge.books.files.instructions.lines import Line, joined
from knowledge.books.files.pdfs import Word

_HYPHENS: Final = ("-", "\u00ad", "\u2010")
# "på- och avstigning" keeps its hyphen and its space.
_CONJUNCTIONS: Final = ("och", "eller", "samt", "resp.", "respektive")
# Times the usual step between two lines.
_PARAGRAPH_STEP: Final = 1.2


def mended(first: str, second: str, words: Collection[str]) -> str:
    """Return two lines as one. `words` are those that the document has whole, and so show a hyphen that belongs."""
    head, tail = first.rpartition(" ")[2][:-1], second.partition(" ")[0]
    if first.endswith("km/"):
        return first + second
    if not (first.endswith((*_HYPHENS, "–")) and head and tail) or tail in _CONJUNCTIONS:
        return f"{first} {second}".strip()
    is_broken = head[-1].islower() and len(head) > 1 and tail[0].islower() and first[-1] != "–"
    if not is_broken or f"{head}-{tail}".lower().strip(".,:;()") in words:
        return first + second
    # Swedish writes "till-låten" with two of the three letters when it is whole.
    return first[: -2 if head[-2:] == tail[0] * 2 else -1] + second


class _Setting:
    """How a document is set: its usual step between lines, its columns' right edges, and its words."""

    def __init__(self, lines: Sequence[Line]) -> None:
        pairs = [(a, b) for a, b in pairwise(lines) if a.column == b.column and b.bottom > a.bottom]
        steps = Counter(round((b.bottom - a.bottom) / b.size, 1) for a, b in pairs if b.text[0].islower())
        self.step = max(steps, key=steps.__getitem__, default=1.2)
        self.words = {word.text.lower().strip(".,:;()") for line in lines for word in line.words}
        sides = {line.column[1] for line in lines}
        ends = {side: sorted(line.words[-1].right for line in lines if line.column[1] == side) for side in sides}
        self.right = {side: rights[len(rights) * 9 // 10] for side, rights in ends.items()}

    def is_apart(self, above: Line, line: Line) -> bool:
        return above.column == line.column and line.bottom - above.bottom > _PARAGRAPH_STEP * self.step * line.size

    def goes_on(self, above: Line, line: Line) -> bool:
        """Return whether a line belongs to the paragraph of the one above."""
        if above.level or line.level or abs(above.size - line.size) > 0.6 or self.is_apart(above, line):
            return False
        first, text = line.words[0], line.text
        room = self.right[above.column[1]] - above.words[-1].right
        is_short, has_ended = room > first.right - first.left + 2 * line.size, above.text[-1] in ".:!?"
        is_numbered = NUMBER.match(text) or ITEM.match(text)
        if BULLET.match(text) or (is_numbered and (has_ended or is_short or line.bold)):
            return False
        if text[0].islower():
            return True
        if (above.bold == above.text) != (line.bold == text) or (line.bold and has_ended):
            return False
        is_heading = NUMBER.match(above.text) and len(above.words) <= 4
        return not (is_short or is_heading) and not (has_ended and text.isupper())

    def text(self, texts: Sequence[str]) -> str:
        whole = ""
        for text in filter(None, texts):
            whole = mended(whole, text, self.words)
        return tidy(whole)


def _pages(lines: Sequence[Line]) -> str:
    return "–".join(dict.fromkeys(filter(None, (lines[0].page, lines[-1].page))))


def _by_column(line: Line, top: Line) -> list[str]:
    """Return a line's text under each cell of the table's first row."""
    spans = [(cell[0].left, cell[-1].right) for cell in top.cells]
    if len(line.cells) == len(spans) and line.cells[0][0].left < spans[1][0] - line.size:
        return list(map(joined, line.cells))
    found: list[list[Word]] = [[] for _ in spans]
    for cell in line.cells:
        at = max(range(len(spans)), key=lambda i: min(spans[i][1], cell[-1].right) - max(spans[i][0], cell[0].left))
        starts = [i for i, (left, _) in enumerate(spans) if abs(left - cell[0].left) < 1]
        at = starts[0] if starts else at
        for word in cell:
            at += at + 1 < len(spans) and abs(spans[at + 1][0] - word.left) < 1
            found[at].append(word)
    return list(map(joined, found))


def _are_aligned(top: Line, row: Line) -> bool:
    return abs(top.cells[1][0].left - row.cells[1][0].left) < 0.5


def _table_end(lines: Sequence[Line], start: int, setting: _Setting) -> int:
    top, end = lines[start], start + 1
    while len(top.cells) > 1 and end < len(lines):
        above, line = lines[end - 1], lines[end]
        if abs(line.size - top.size) > 1.1 or (
            above.column == line.column and line.bottom - above.bottom > 3.6 * top.size
        ):
            break
        if len(line.cells) == 1:
            cells = _by_column(line, top)
            is_narrow = line.words[-1].right < top.cells[1][0].left or not cells[0] or all(cells)
            is_wrapped = line.text[0].islower() or not (setting.is_apart(above, line) or NUMBER.match(line.text))
            if not (is_narrow and (is_wrapped or all(cells))) or (line.bold and not above.bold):
                break
        elif line.bold == line.text and not above.bold and line.text != top.text:
            break
        end += 1
    # The lines of a narrow, justified paragraph have wide gaps too, but no capitals and no columns.
    rows = [line for line in lines[start + 1 : end] if len(line.cells) > 1]
    is_table = any(top.bold or not row.text[0].islower() or _are_aligned(top, row) for row in rows)
    return end if is_table else start


def _table(lines: Sequence[Line], setting: _Setting) -> list[Block]:
    top = lines[0]
    steps = [b.bottom - a.bottom for a, b in pairwise(lines) if a.column == b.column]
    # Where rows stand further apart than the lines within a cell, the step tells which is which.
    row_step = max(steps, default=0) if max(steps, default=0) > _PARAGRAPH_STEP * setting.step * top.size else 0
    rows = [[top]]
    for above, line in pairwise(lines):
        cells = _by_column(line, top)
        is_close = row_step and above.column == line.column and not setting.is_apart(above, line)
        is_wrapped = not cells[0] or cells[0][0].islower() or sum(map(bool, cells)) == 1
        is_whole = all(cells) and not cells[0][0].islower()
        if not ((is_close and not is_whole) or (is_wrapped and not row_step and not all(cells))):
            rows.append([])
        rows[-1].append(line)
    found: list[Block] = []
    for row in rows:
        cells = [setting.text(column) for column in zip(*(_by_column(line, top) for line in row), strict=True)]
        cells[0] = cells[0] or (found[-1].cells[0] if len(found) > 1 else "")
        found.append(Block("", row[0].bold * (row[0].bold == row[0].text), page=_pages(row), cells=cells))
    return table_blocks(found)


def _paragraph(lines: Sequence[Line], setting: _Setting) -> Block:
    whole = next((index for index, line in enumerate(lines) if line.bold != line.text), len(lines))
    bold = setting.text([line.bold for line in lines[: whole + 1]])
    return Block(setting.text([line.text for line in lines]), bold, lines[0].level, lines[0].size, _pages(lines))


def blocks_of(every: Sequence[Line]) -> Iterator[Block]:
    listed = contents([line.text for line in every])
    lines = [line for index, line in enumerate(every) if index not in listed]
    setting, start = _Setting(lines), 0
    while start < len(lines):
        if (end := _table_end(lines, start, setting)) > start:
            yield from _table(lines[start:end], setting)
        else:
            end = start + 1
            while end < len(lines) and setting.goes_on(lines[end - 1], lines[end]):
                if _table_end(lines, end, setting) > end:
                    break
                end += 1
            yield _paragraph(lines[start:end], setting)
        start = end
