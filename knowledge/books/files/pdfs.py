"""A PDF's text layer, as words with their positions and fonts."""

import io
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Final, NamedTuple, TypeAlias

from knowledge.books.files.sheets import MEGABYTE, read_in_child
from knowledge.books.files.textfiles import UnreadableFileError

# What stands for a sign whose font does not say which it is.
UNKNOWN_SIGN: Final = "\ufffd"
_MOST_BYTES: Final = 20 * MEGABYTE
_MEMORY: Final = 1000 * MEGABYTE
# A gap between two letters that is wider than this share of their size parts two words.
_WORD_GAP: Final = 0.17
_INSTEAD: Final = "använd originalet, eller spara det som en ny PDF"

_Box: TypeAlias = tuple[float, float, float, float]


class Word(NamedTuple):
    """Measured in points from the top left corner, with the page held so that most of its text is upright."""

    text: str
    left: float
    top: float
    right: float
    bottom: float
    size: float
    font: str = ""
    # Quarter turns anticlockwise: 1 is read from the bottom up.
    turns: int = 0


def is_pdf(data: bytes) -> bool:
    return data[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"%PDF-")


def read_pdf(data: bytes, most_pages: int, seconds: int = 20) -> list[list[Word]]:
    """Return each page's words, which for a picture are none. Raises `UnreadableFileError` with the cause."""
    if len(data) > _MOST_BYTES:
        raise UnreadableFileError("är större än 20 MB, som är gränsen; spara bara de sidor som behövs")
    advice = "spara bara de sidor som behövs, utan kartor och bilder"
    return [[Word(*word) for word in page] for page in read_in_child(data, _MEMORY, seconds, most_pages, advice)]


def _turned(box: _Box, turns: int, width: float, height: float) -> _Box:
    """Return where the box lies once the page has been turned clockwise."""
    for _ in range(turns % 4):
        left, top, right, bottom = box
        box, width, height = (height - bottom, left, height - top, right), height, width
    return box


def _upright_letters(page: Any) -> dict[int, list[dict[str, Any]]]:
    """Return the letters by their direction, each placed on a page that is turned to suit it."""
    found: dict[int, list[dict[str, Any]]] = defaultdict(list)
    last_at: dict[tuple[str, int, int], _Box] = {}
    x, y = page.bbox[:2]
    for letter in page.chars:
        box = letter["x0"] - x, letter["top"] - y, letter["x1"] - x, letter["bottom"] - y
        if box[2] < 0 or box[3] < 0 or box[0] > page.width or box[1] > page.height:
            continue
        # Bold type and shadows are often one letter printed twice.
        near = [(letter["text"], int(box[0]) + i, int(box[1]) + j) for i in (0, -1, 1) for j in (0, -1, 1)]
        if any(key in last_at and math.dist(last_at[key], box) < min(box[2] - box[0], box[3] - box[1]) for key in near):
            continue
        last_at[near[0]] = box
        turns = round(math.atan2(letter["matrix"][1], letter["matrix"][0]) / (math.pi / 2)) % 4
        left, top, right, bottom = _turned(box, turns, page.width, page.height)
        text = re.sub(r"\(cid:[0-9]+\)|[\x00\ue000-\uf8ff]", UNKNOWN_SIGN, letter["text"])
        place = {"x0": left, "x1": right, "top": top, "doctop": top, "bottom": bottom, "size": round(bottom - top, 1)}
        found[turns].append(place | {"text": text, "upright": True, "fontname": str(letter["fontname"])})
    return found


def _words(page: Any) -> Iterator[Word]:
    from pdfplumber.utils.text import extract_words

    letters = _upright_letters(page)
    usual = max(letters, key=lambda turns: len(letters[turns]), default=0)
    for turns, alike in letters.items():
        sides = (page.height, page.width) if turns % 2 else (page.width, page.height)
        # The order of printing keeps a word whole where another text lies over it.
        for word in extract_words(
            alike,
            x_tolerance_ratio=_WORD_GAP,
            y_tolerance=2,
            use_text_flow=True,
            extra_attrs=["size"],
            return_chars=True,
        ):
            box = _turned((word["x0"], word["top"], word["x1"], word["bottom"]), usual - turns, *sides)
            left, top, right, bottom = (round(edge, 2) for edge in box)
            text, font = unicodedata.normalize("NFC", word["text"]), word["chars"][0]["fontname"].rpartition("+")[2]
            yield Word(text, left, top, right, bottom, word["size"], font, (turns - usual) % 4)
    page.close()


def words_in(data: bytes, most_pages: int) -> list[list[Word]] | str:
    """Return each page's words, or the cause of a refusal. This is the part that runs in the child process."""
    import pdfplumber
    from pdfminer.pdfdocument import PDFEncryptionError

    try:
        with pdfplumber.open(io.BytesIO(data)) as pdf:
            if len(pdf.pages) > most_pages:
                return f"har {len(pdf.pages)} sidor, och gränsen är {most_pages}; spara bara de sidor som behövs"
            pages = [list(_words(page)) for page in pdf.pages]
    except Exception as error:
        # The library wraps whatever goes wrong.
        causes = (error, *error.args)
        if any(isinstance(cause, MemoryError) for cause in causes):
            raise MemoryError from None
        if any(isinstance(cause, PDFEncryptionError) for cause in causes):
            return "är låst med lösenord; spara den utan lösenord"
        pages = []
    text = "".join(word.text for page in pages for word in page)
    if not pages:
        return f"är skadad och går inte att öppna som PDF; {_INSTEAD}"
    if not text:
        return "har ingen text, bara bilder, som när den är inskannad; använd originalet, eller skriv av den"
    if text.count(UNKNOWN_SIGN) * 3 > len(text):
        return f"har typsnitt som inte säger vilka bokstäverna är; {_INSTEAD}"
    return pages
