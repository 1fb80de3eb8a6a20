"""A railway's own documents, from Word, PDF, Markdown or plain text to the rows of its book."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from knowledge.books.checks.problems import BookError, Problem
from knowledge.books.files.instructions.blocks import Block, tidy
from knowledge.books.files.instructions.lines import pdf_lines, text_lines
from knowledge.books.files.instructions.outline import outline
from knowledge.books.files.instructions.paragraphs import blocks_of
from knowledge.books.files.pdfs import is_pdf, read_pdf
from knowledge.books.files.sheets import MEGABYTE, read_in_child
from knowledge.books.files.textfiles import UnreadableFileError, decode
from knowledge.books.models.prose import Instruction

MOST_BYTES: Final = 20 * MEGABYTE
TOO_LARGE: Final = "är större än 20 MB, som är gränsen; ta bort bilder, eller dela upp den"
_MOST_PAGES: Final = 300
_MOST_CHARACTERS: Final = 1_000_000
_MOST_XML: Final = 30 * MEGABYTE
_MEMORY, _SECONDS = 1000 * MEGABYTE, 60
_TOO_LONG: Final = "har mer text än gränsen, en miljon tecken; dela upp den"
_KINDS: Final = "använd Word (docx), PDF, Markdown eller ren text"
_TEXT: Final = ("txt", "text", "md", "markdown")
_MARKDOWN: Final = re.compile(r"^#{1,6} \S|^\*\*\S", re.MULTILINE)


@dataclass(frozen=True)
class Attachment:
    rows: Sequence[Instruction]
    warnings: Sequence[str] = ()


def _word_blocks(data: bytes) -> list[Block]:
    from knowledge.books.files.instructions.word_files import word_blocks

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {member.filename: member.file_size for member in archive.infolist()}
    if not any(name.startswith("word/") for name in sizes):
        raise UnreadableFileError(f"är inget Word-dokument; {_KINDS}")
    if sum(size for name, size in sizes.items() if name.endswith(".xml")) > _MOST_XML:
        raise UnreadableFileError("är för stor uppackad, över 30 MB text; dela upp den")
    blocks = word_blocks(data)
    if not blocks and any("/media/" in name for name in sizes):
        raise UnreadableFileError("har ingen text, bara bilder, som när den är inskannad; använd originalet")
    return blocks


def _text_blocks(data: bytes) -> list[Block]:
    from knowledge.books.files.instructions.markdown_files import markdown_blocks

    if len(text := decode(data)) > _MOST_CHARACTERS:
        raise UnreadableFileError(_TOO_LONG)
    text = re.sub("[\u00a0\u202f]", " ", text)
    return markdown_blocks(text) if _MARKDOWN.search(text) else list(blocks_of(text_lines(text)))


def blocks_in(data: bytes) -> list[Block] | str:
    """Return a Word or text file's blocks, or the cause of a refusal. This is the part that runs in the child."""
    try:
        blocks = _word_blocks(data) if data.startswith(b"PK") else _text_blocks(data)
    except UnreadableFileError as error:
        return str(error)
    except MemoryError:
        raise
    except Exception:
        # The libraries have many errors of their own.
        return "är skadad och går inte att öppna; spara om den"
    return _TOO_LONG if sum(len(block.text) for block in blocks) > _MOST_CHARACTERS else blocks


def _refuse_unread(name: str, data: bytes) -> None:
    if len(data) > MOST_BYTES:
        raise UnreadableFileError(TOO_LARGE)
    if not data.strip():
        raise UnreadableFileError("är tom; spara om den och försök igen")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise UnreadableFileError("är låst med lösenord; spara den utan lösenord")
        raise UnreadableFileError("har ett äldre Office-format, eller är låst; spara den som docx, utan lösenord")
    if not (is_pdf(data) or data.startswith(b"PK")) and "." in name:
        suffix = name.rpartition(".")[2].lower()
        if suffix in ("pdf", "docx"):
            raise UnreadableFileError("är skadad och går inte att öppna; spara om den")
        if suffix not in _TEXT:
            raise UnreadableFileError(f"har ett format som jag inte läser; {_KINDS}")


def read_document(name: str, data: bytes) -> Attachment:
    """Return a file's rows. Raises `BookError` with the cause of a refusal."""
    warnings = []
    try:
        _refuse_unread(name, data)
        if is_pdf(data):
            pages = read_pdf(data, _MOST_PAGES, _SECONDS)
            blocks = list(blocks_of(lines := pdf_lines(pages)))
            read = {line.column[0] for line in lines}
            if blank := [str(number) for number in range(1, len(pages) + 1) if number not in read]:
                listed = ", ".join(blank[:12]) + " …" * (len(blank) > 12)
                warnings.append(f"Filens sida {listed} har ingen text. Det som är bild eller inskannat är inte läst.")
        else:
            answer = read_in_child(data, _MEMORY, _SECONDS, 0, "dela upp den", is_document=True)
            blocks = [Block(*block) for block in answer]
        if not (rows := outline(blocks, name)):
            raise UnreadableFileError("har ingen text att läsa, och kan vara inskannad; använd originalet")
    except UnreadableFileError as error:
        raise BookError([Problem(name, str(error))]) from None
    if not any(row.title or row.number for row in rows):
        warnings.append("Jag hittade inga rubriker eller nummer, så svaren kan bara hänvisa till dokumentet.")
    return Attachment(rows, warnings)


def read_path(path: Path) -> Attachment:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        cause = "finns inte" if isinstance(error, FileNotFoundError) else "går inte att öppna"
        raise BookError([Problem(str(path), f"{cause}; se över sökvägen")]) from None
    return read_document(tidy(path.name), data)
