"""A Word file's body as blocks. Word stores no pages, and its automatic numbers only as a recipe."""

import io
import re
from collections.abc import Iterator
from itertools import takewhile
from string import ascii_lowercase
from typing import Any, Final

import docx

from knowledge.books.files.instructions.blocks import TITLE_SIZE, Block, table_blocks, tidy

_W: Final = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_OFF: Final = ("0", "false", "off", "none")
_ROMAN: Final = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_SIGNS: Final = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted in a tracked change, or a text box, which is read by itself.
_APART: Final = (f"{_W}del", f"{_W}moveFrom", f"{_W}txbxContent")
_BODY_LEVEL: Final = 9


def _value(element: Any, path: str) -> str | None:
    found = None if element is None else element.find("/".join(_W + part for part in path.split("/")))
    return None if found is None else str(found.get(f"{_W}val", "1"))


def _children(element: Any, *tags: str) -> Iterator[Any]:
    """Yield the children of these kinds, also those that a content control wraps."""
    for child in element:
        if child.tag in (f"{_W}sdt", f"{_W}sdtContent", f"{_W}customXml"):
            yield from _children(child, *tags)
        elif child.tag in [_W + tag for tag in tags]:
            yield child


def _counted(count: int, style: str | None) -> str:
    if style in ("lowerLetter", "upperLetter"):
        text = ascii_lowercase[(count - 1) % 26]
    elif style in ("lowerRoman", "upperRoman"):
        text = "x" * (count % 100 // 10) + _ROMAN[count % 10]
    else:
        return str(count)
    return text.upper() if style.startswith("upper") else text


class _Numbering:
    """Counts the automatic numbers as Word shows them."""

    def __init__(self, definitions: Any) -> None:
        self._recipes = {each.get(f"{_W}abstractNumId"): each for each in _children(definitions, "abstractNum")}
        self._lists = {each.get(f"{_W}numId"): each for each in _children(definitions, "num")}
        self._counts: dict[str | None, dict[int, int]] = {}
        self._begun: set[str] = set()

    def next(self, list_id: str, depth: int) -> str:
        if (listed := self._lists.get(list_id)) is None:
            return ""
        recipe = _value(listed, "abstractNumId")
        levels = {int(each.get(f"{_W}ilvl", 0)): each for each in _children(self._recipes.get(recipe, ()), "lvl")}
        counts = self._counts.setdefault(recipe, {})
        for override in _children(listed, "lvlOverride"):
            at = int(override.get(f"{_W}ilvl", 0))
            levels[at] = next(_children(override, "lvl"), levels.get(at))
            if list_id not in self._begun and (start := _value(override, "startOverride")):
                counts[at] = int(start) - 1
        self._begun.add(list_id)
        if _value(levels.get(depth), "numFmt") == "bullet":
            return "•"
        first = {at: int(_value(level, "start") or 1) for at, level in levels.items()}
        counts[depth] = counts.get(depth, first.get(depth, 1) - 1) + 1
        for deeper in [at for at in counts if at > depth]:
            del counts[deeper]

        def shown(match: re.Match[str]) -> str:
            at = int(match[1]) - 1
            return _counted(counts.setdefault(at, first.get(at, 1)), _value(levels.get(at), "numFmt"))

        return re.sub(r"%([1-9])", shown, _value(levels.get(depth), "lvlText") or "")


class _Reader:
    def __init__(self, document: Any) -> None:
        self._styles = {each.get(f"{_W}styleId"): each for each in _children(document.styles.element, "style")}
        parts = {each.reltype.rpartition("/")[2]: each for each in document.part.rels.values() if not each.is_external}
        self._numbering = _Numbering(parts["numbering"].target_part.element if "numbering" in parts else ())
        self._size = _value(document.styles.element, "docDefaults/rPrDefault/rPr/sz") or "20"

    def _inherited(self, style_id: str | None) -> list[Any]:
        chain: list[Any] = []
        while (style := self._styles.get(style_id)) is not None and style not in chain:
            chain.append(style)
            style_id = _value(style, "basedOn")
        return chain

    @staticmethod
    def _setting(holders: list[Any], path: str) -> str | None:
        return next((value for each in holders if (value := _value(each, path)) is not None), None)

    def _runs(self, paragraph: Any, styles: list[Any]) -> Iterator[tuple[str, bool, float]]:
        """Yield each visible run's text, whether it is bold, and its size."""
        for run in paragraph.iter(f"{_W}r"):
            holders = [run, *self._inherited(_value(run, "rPr/rStyle")), *styles]
            around = takewhile(lambda each: each is not paragraph, run.iterancestors())
            is_hidden = any((self._setting(holders, f"rPr/{each}") or "0") not in _OFF for each in ("vanish", "strike"))
            if not is_hidden and not any(each.tag in _APART for each in around):
                text = "".join(c.text or "" if c.tag == f"{_W}t" else _SIGNS.get(c.tag[len(_W) :], "") for c in run)
                size = float((self._setting(holders, "rPr/sz") or self._size).removesuffix("pt")) / 2
                yield text, (self._setting(holders, "rPr/b") or "0") not in _OFF, size

    def _paragraph(self, paragraph: Any) -> Iterator[Block]:
        styles = self._inherited(_value(paragraph, "pPr/pStyle") or "Normal")
        names = " ".join(_value(each, "name") or "" for each in styles).lower()
        holders, runs = [paragraph, *styles], list(self._runs(paragraph, styles))
        list_id, depth = (self._setting(holders, f"pPr/numPr/{each}") for each in ("numId", "ilvl"))
        number = self._numbering.next(list_id, int(depth or 0)) if list_id else ""
        whole = "".join(text for text, _, _ in runs)
        if not tidy(whole) or names.startswith("toc"):
            return
        level = int(self._setting(holders, "pPr/outlineLvl") or _BODY_LEVEL)
        named = re.match(r"(?:heading|rubrik) ([1-9])", names)
        level = int(named[1]) if named else 0 if level == _BODY_LEVEL else level + 1
        bold = "".join(text for text, _, _ in takewhile(lambda run: run[1] or not run[0].strip(), runs)).strip()
        size = TITLE_SIZE if names.startswith("title") else min(size for text, _, size in runs if text.strip())
        # A line break ends a heading or an item, but not a sentence.
        first, *others = re.split(r"\n(?!\s*[a-zåäö]\w)", whole.strip()) if not level else [whole]
        yield Block(tidy(f"{number} {first}"), bold and tidy(f"{number} {bold[: len(first)]}"), level, size)
        yield from (Block(tidy(line), size=runs[-1][2] or size) for line in others if tidy(line))

    def _table(self, table: Any) -> Iterator[Block]:
        rows: list[Block] = []
        for row in _children(table, "tr"):
            cells: list[str] = []
            is_bold, within = True, []
            for cell in _children(row, "tc"):
                within = list(self.blocks(cell))
                is_bold &= all(each.bold for each in within)
                is_merged = rows and _value(cell, "tcPr/vMerge") not in (None, "restart")
                above = rows[-1].cells[len(cells) : len(cells) + 1] if is_merged else ()
                text = " ".join(above or (each.text for each in within))
                cells += [text] * min(int(_value(cell, "tcPr/gridSpan") or 1), 60)
            if len(cells) == 1:
                # A frame around ordinary paragraphs.
                yield from table_blocks(rows)
                yield from within
                rows = []
            else:
                rows.append(Block("", max(cells, default="") if is_bold else "", cells=cells))
        yield from table_blocks(rows, has_headings=_value(table, "tr/trPr/tblHeader") is not None)

    def blocks(self, body: Any) -> Iterator[Block]:
        for element in _children(body, "p", "tbl"):
            if element.tag == f"{_W}tbl":
                yield from self._table(element)
                continue
            yield from self._paragraph(element)
            # A text box is stored twice, for new and old programs.
            boxes = (tuple(self.blocks(box)) for box in element.iter(f"{_W}txbxContent"))
            yield from (block for box in {repr(each): each for each in boxes}.values() for block in box)


def word_blocks(data: bytes) -> list[Block]:
    document = docx.Document(io.BytesIO(data))
    return list(_Reader(document).blocks(document.element.body))
