"""The fonts of the PDFs and pictures, and words for the characters that they lack."""

import json
import re
import unicodedata
from functools import cache
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from typst import Fonts

# All but the Latin letters and the marks that the bot itself writes.
_UNUSUAL: Final = re.compile(r"[^\x00-\u017f–—−…”’•‰→]")
# Skin tones, and marks that only change the character before them.
_MODIFIER: Final = re.compile(r"[\U0001f3fb-\U0001f3ff\u200d\u20e3\ufe00-\ufe0f]")
# A character that no font has is drawn as the same box as one that Unicode leaves unassigned.
_PROBE: Final = b"""
#set text(top-edge: "bounds", bottom-edge: "bounds")
#let is-box(it) = measure(text(it)) == measure(text("\\u{10fffd}"))
#context [#metadata(sys.inputs.characters.codepoints().filter(is-box)) <lacking>]
"""


@cache
def fonts() -> "Fonts":
    """Only those that come with Typst, so that a document looks the same on every computer."""
    from typst import Fonts

    return Fonts(include_system_fonts=False)


def _lacking(characters: set[str]) -> list[str]:
    import typst

    compiler = typst.Compiler(_PROBE, font_paths=fonts(), sys_inputs={"characters": "".join(sorted(characters))})
    return list(json.loads(compiler.query("<lacking>", field="value", one=True)))


def _in_words(character: str) -> str:
    name = unicodedata.name(character, "") if unicodedata.category(character) == "So" else ""
    return f"[{name.lower() or f'U+{ord(character):04X}'}]"


def printable(text: str) -> str:
    """Replace each character that would be drawn as a box: a symbol by its Unicode name, any other by its number."""
    text = _MODIFIER.sub("", text)
    unusual = set(_UNUSUAL.findall(text))
    return text.translate({ord(each): _in_words(each) for each in _lacking(unusual)}) if unusual else text
