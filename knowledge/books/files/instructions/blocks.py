"""What every kind of document is first read into: paragraphs and table rows, with how they are set."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Final, NamedTuple

from knowledge.books.search import heading_key

# A paragraph's or a heading's number: "§ 12", "12 §", "Kapitel 4", "Bilaga A", "4.2".
NUMBER: Final = re.compile(
    r"(§ ?[0-9]{1,3}(?:[.:][0-9]{1,2})*(?: ?[a-e](?= [A-ZÅÄÖ]|$))?|[0-9]{1,3}(?: ?[a-e])? ?§"
    r"|(?i:kap(?:itel|\.)?|avsnitt|del|bilaga) (?:[0-9]{1,2}|[IVX]{1,4}|[A-H])|[0-9]{1,2} (?i:kap)"
    r"|(?:[A-H]\.?)?[0-9]{1,2}(?:\.[0-9]{1,2}){1,4})[.:]?(?:$| (?:[-–—] )?(?=[A-ZÅÄÖ”\"]))"
)
# An item's: "2.", "2)", "(2)", "Mom. 2".
ITEM: Final = re.compile(r"(?:[Mm]om\.? |\()?([0-9]{1,2})(?: mom)?(?:[.):] | (?=[A-ZÅÄÖ]))")
BULLET: Final = re.compile(r"[•●○◦▪■□‣·*+\-–—\ufffd\ue000-\uf8ff] |(?=[a-z][).] )")
_LEADER: Final = re.compile(r"(?:[.·…_] ?){4}\s*[0-9]{1,3}$")
_CONTENTS: Final = ("innehall", "innehallsforteckning")
_UNSEEN: Final = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\u00ad\u200b-\u200f\ufeff]")
_LIGATURES: Final = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
TITLE_SIZE: Final = 99


class Block(NamedTuple):
    # With its number or bullet, as a reader sees it.
    text: str
    # What the text opens with in bold type.
    bold: str = ""
    # Of a heading that the file marks as one, from 1.
    level: int = 0
    size: float = 0
    # "4" or "4–5". Empty where the file has no fixed pages.
    page: str = ""
    # A table's row, and the headings over it.
    cells: Sequence[str] = ()
    columns: Sequence[str] = ()


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_UNSEEN.sub("", text).translate(_LIGATURES).split()))


def table_blocks(rows: Sequence[Block], *, has_headings: bool = False) -> list[Block]:
    """Return a table's rows, each with the headings. A first row with figures in plain type is no heading."""
    rows = [row for row in rows if any(row.cells)]
    full = [row for row in rows if len(set(filter(None, row.cells))) > 1]
    if not full:
        return [row._replace(text=max(row.cells), cells=()) for row in rows]
    top = full[0]
    is_heading = len(full) > 1 and (has_headings or top.bold or not re.search(r"[0-9]|\.$", " ".join(top.cells)))
    columns = top.cells if is_heading else ()
    found = []
    for row in rows:
        if len(set(filter(None, row.cells))) == 1:
            found.append(row._replace(text=max(row.cells), cells=()))
        elif row.cells != columns:
            found.append(row._replace(text=" ".join(row.cells), bold="", columns=columns))
    return found


def _entry_key(text: str) -> str:
    return heading_key(re.sub(r"[0-9]+", "", text))[:40]


def contents(texts: Sequence[str]) -> set[int]:
    """Return the indexes of the lines that make up a list of contents."""
    found = {index for index, text in enumerate(texts) if _LEADER.search(text[-40:]) and len(text) < 400}
    keys = list(map(_entry_key, texts))
    last = {key: index for index, key in enumerate(keys)}
    # Dots may also lead to a figure in a table, whose words do not come again.
    has_heading = any(key in _CONTENTS for key in keys)
    found = {index for index in found if last[keys[index]] > index or (has_heading and {index - 1, index + 1} & found)}
    for start in (index for index, key in enumerate(keys) if key in _CONTENTS):
        seen: set[str] = set()
        for index in range(start + 1, len(texts)):
            key, has_page = keys[index], texts[index][-1:].isdigit() and len(texts[index]) < 120
            if not (index in found or has_page or key in ("sida", "") or (last[key] > index and key not in seen)):
                break
            seen.add(key)
            found.add(index)
        if start + 1 in found or start + 1 == len(texts) or not texts[start + 1].endswith("."):
            found.add(start)
    return found
