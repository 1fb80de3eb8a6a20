"""Blocks sorted under their headings and numbers, as the rows of a book."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Final

from knowledge.books.files.instructions.blocks import BULLET, ITEM, NUMBER, Block, contents
from knowledge.books.models.prose import CELLS, Instruction

_LONGEST_HEADING: Final = 110
_LONGEST_TEXT: Final = 2000
_TITLE_WITHIN: Final = 8
# A paragraph that opens like this limits the one before, and must not be parted from it.
_LIMITS: Final = re.compile(r"(?i)(?:undantag\w*|dock|anm|anmärkning|obs|observera|detta gäller|annars)\b")
_LABEL: Final = re.compile(r"(?i)(?:obs|observera|varning|viktigt|anm|anmärkning|undantag|exempel|tabell|figur|bild)\b")
_A_TITLE: Final = re.compile(r"(?i)instruktion|föreskrift|reglemente|handbok|säkerhetsordning")
_SENTENCE: Final = re.compile(r"(?i)\b(?:ska|skall|får|måste|är|aldrig|alltid|gäller)\b")


@dataclass(frozen=True)
class _Heading:
    number: str
    text: str
    # Headings that are set alike are of one rank.
    look: tuple[int, float, str, bool]

    def __str__(self) -> str:
        return f"{self.number} {self.text}".strip()

    def ends(self, other: "_Heading") -> bool:
        """Return whether it plainly ranks above the other."""
        (level, size, kind, _), (their_level, their_size, their_kind, _) = self.look, other.look
        if level and their_level:
            return level <= their_level
        is_shorter = bool(kind) and their_kind.startswith(f"{kind}.")
        return size > their_size or (bool(level) and not their_level) or is_shorter


def _numbered(text: str) -> tuple[str, str]:
    match = NUMBER.match(text) or ITEM.match(text)
    return (match[1], text[match.end() :]) if match else ("", text)


def _heading(block: Block, text: str) -> _Heading:
    number, words = _numbered(text)
    kind = re.sub(r"[0-9]+|\b[A-Z]+$", "0", number).rstrip(" abcde")
    return _Heading(number, words.rstrip(".:–- "), (block.level, round(block.size), kind, not kind and words.isupper()))


def _is_heading(block: Block, after: Block | None, usual_size: float, *, is_unstyled: bool) -> bool:
    text, (number, words) = block.text, _numbered(block.text)
    if block.cells or len(text) > _LONGEST_HEADING or BULLET.match(text) or text[0].islower():
        return False
    if block.level:
        return True
    if (text[-1] in ".!:" and (_SENTENCE.search(text) or len(words.split()) > 5)) or _LABEL.match(words):
        return False
    if block.bold.rstrip(".:") == text.rstrip(".:") or block.size > usual_size + 0.9:
        return bool(words or NUMBER.match(text))
    if text[-1] in ".!:,;" or len(words.split()) > 8 or "km/" in text or after is None:
        return bool(NUMBER.match(text)) and not words
    is_alone = is_unstyled and len(words.split()) <= 6 and not _SENTENCE.search(text)
    is_over_text = after.text[-1] in ".:" or bool(after.cells) or after.text.startswith(f"{number}.")
    return bool(NUMBER.match(text)) or (words.isupper() and len(words) > 3) or (is_alone and is_over_text)


def _row_text(cells: Sequence[str]) -> str:
    return CELLS.join(cell.replace("|", "/") or "–" for cell in cells)


@dataclass
class _Outline:
    document: str
    file: str
    rows: list[Instruction] = field(default_factory=list)
    headings: list[_Heading] = field(default_factory=list)
    # The latest paragraph's own number and item, which hold until the next.
    number: str = ""
    item: str = ""
    # What the next paragraph may go on from: nothing, a heading with no text yet, a paragraph, or a list.
    bare: Block | None = None
    is_open: bool = False
    in_list: bool = False

    def open(self, heading: _Heading, block: Block) -> None:
        alike = next((at for at, each in enumerate(self.headings) if each.look == heading.look), len(self.headings))
        kept = self.headings[:alike]
        while kept and heading.ends(kept[-1]):
            kept.pop()
        if self.bare and len(kept) < len(self.headings):
            self.close()
        elif self.bare and not self.headings[-1].text and not heading.number:
            heading = _Heading(self.headings[-1].number, heading.text, kept.pop().look)
        self.headings, self.bare = [*kept, heading], block
        self.number, self.item, self.is_open, self.in_list = "", "", False, False

    def close(self) -> None:
        """Keep a heading with nothing under it as text, since it may be a rule in bold type."""
        if (bare := self.bare) and self.headings[-1].text:
            self.number = self.headings.pop().number
            self._add(_numbered(bare.text)[1], bare.page)

    def _add(self, text: str, page: str, headings: str = "") -> None:
        titled = [each for each in self.headings if each.text]
        number = self.number or next((each.number for each in reversed(self.headings) if each.number), "")
        for part in textwrap.wrap(text, _LONGEST_TEXT) if len(text) > _LONGEST_TEXT else [text]:
            row = Instruction(
                document=self.document,
                file=self.file,
                chapter=" / ".join(map(str, titled[:-1])),
                number=number,
                title=titled[-1].text if titled else "",
                item=self.item,
                page=page,
                headings=headings,
                text=part,
            )
            self.rows.append(row)
        self.bare = None

    def _extend(self, text: str, page: str) -> None:
        last = self.rows[-1]
        if len(last.text) + len(text) > _LONGEST_TEXT:
            self._add(text.strip(), page)
            return
        pages = dict.fromkeys((last.page.partition("–")[0], page.rpartition("–")[2]))
        self.rows[-1] = last.model_copy(update={"text": last.text + text, "page": "–".join(filter(None, pages))})

    def take(self, block: Block) -> None:
        text = block.text
        bullet, number, item = BULLET.match(text), NUMBER.match(text), ITEM.match(text)
        is_led = self.is_open and self.rows[-1].text.endswith(":")
        is_step = item and (is_led or (self.in_list and self._is_next_step(item[1])))
        if block.cells:
            self._add(_row_text(block.cells), block.page, _row_text(block.columns))
        elif self.is_open and (is_step or (bullet and (is_led or self.in_list or text[bullet.end()].islower()))):
            self._extend(f"\n• {text[bullet.end() :] if bullet else text}", block.page)
            self.in_list = True
            return
        elif self.is_open and not (number or item) and (is_led or text[0].islower() or _LIMITS.match(text)):
            self._extend(("\n" if self.in_list else " ") + text, block.page)
        else:
            self.number, self.item = (number[1], "") if number else (self.number, item[1] if item else self.item)
            marker = number or item or bullet
            self._add(text[marker.end() if marker else 0 :] or text, block.page)
        self.is_open, self.in_list = not block.cells, False

    def _is_next_step(self, item: str) -> bool:
        return self.rows[-1].text.rpartition("\n")[2].startswith(f"• {int(item) - 1}")


def _run_in(blocks: Sequence[Block]) -> Iterator[Block]:
    """Yield the blocks, with a bold heading that opens a paragraph as one of its own."""
    for block in blocks:
        bold, rest = block.bold, block.text.removeprefix(block.bold).lstrip(".:–- ")
        words = _numbered(bold)[1]
        is_heading = words and rest[:1].isupper() and len(words.split()) <= 6 and not _LABEL.match(words)
        if is_heading and block.text.startswith(bold) and not (block.level or BULLET.match(bold) or words[-1] == "!"):
            yield block._replace(text=bold)
            yield block._replace(text=rest, bold="")
        else:
            yield block


def _title(blocks: Sequence[Block], headings: Sequence[_Heading | None]) -> int | None:
    """Return the index of the document's title: the greatest heading near its start, if no other looks like it."""
    near = [(index, each) for index, each in enumerate(headings[:_TITLE_WITHIN]) if each and not each.number]
    # A cover may have several lines in the title's type, one after the other.
    last = {each.look: index for index, each in enumerate(headings) if each}
    alone = [index for index, each in near if last[each.look] - index < 3 and all(headings[index : last[each.look]])]
    best = max(alone, key=lambda at: (bool(_A_TITLE.search(blocks[at].text)), blocks[at].size, -at), default=None)
    return best if best is not None and not any(each and each.number for each in headings[:best]) else None


def outline(every: Sequence[Block], file: str) -> list[Instruction]:
    """Return a document's paragraphs and table rows. It is named by its title, or else by its file."""
    listed = contents([block.text for block in every])
    blocks = list(_run_in([block for index, block in enumerate(every) if index not in listed and block.text]))
    sizes: Counter[float] = Counter()
    for block in blocks:
        sizes[block.size] += 0 if block.cells else len(block.text)
    usual = max(sizes, key=sizes.__getitem__, default=0)
    is_unstyled = not any(block.bold or block.size > usual + 0.9 for block in blocks)
    headings = [
        _heading(block, block.text) if _is_heading(block, after, usual, is_unstyled=is_unstyled) else None
        for block, after in zip(blocks, [*blocks[1:], None], strict=False)
    ]
    title = _title(blocks, headings)
    name = file.rpartition(".")[0] or file if title is None else blocks[title].text
    found = _Outline(textwrap.shorten(name, 60, placeholder="…"), file)
    for index, (block, heading) in enumerate(zip(blocks, headings, strict=True)):
        if index == title:
            found.close()
            found.headings, found.bare = [], None
        elif heading:
            found.open(heading, block)
        else:
            found.take(block)
    found.close()
    return found.rows
