"""Spreadsheet files as rows of text, whatever the format."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from threading import Timer
from typing import IO, Any, Final, NamedTuple, TypeAlias

from knowledge.books.files.textfiles import Records, UnreadableFileError

MEGABYTE: Final = 1_000_000
_CHILD: Final = Path(__file__).with_name("sheet_child.py")
# What the reader gets for the smallest file.
_READER_BYTES: Final = 200 * MEGABYTE
_READER_SECONDS: Final = 10
_MOST_MERGED: Final = 1_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Cells(list[tuple[int, list[str]]]):
    """A sheet's rows, and what it shows beside their values. Rows and columns count from 1."""

    def __init__(
        self,
        rows: Iterable[tuple[int, list[str]]] = (),
        merged: Sequence[tuple[int, int, int, int]] = (),
        comments: Sequence[tuple[int, int, str]] = (),
        hidden: bool = False,
    ) -> None:
        super().__init__(rows)
        self.merged, self.comments, self.hidden = merged, comments, hidden

    def unmerged(self, *, across: bool = False) -> Records:
        """With a merged cell's text on every row that it covers and, if `across`, in every column."""
        if not self.merged:
            return self
        rows, room = {number: [*cells] for number, cells in self}, _MOST_MERGED
        for top, left, bottom, last in self.merged:
            right = last if across else left
            text = "".join(rows.get(top, [])[left - 1 : left])
            if text and (room := room - (bottom - top + 1) * (right - left + 1)) > 0:
                for cells in (rows[number] for number in range(top, bottom + 1) if number in rows):
                    cells[left - 1 : right] = [text] * len(cells[left - 1 : right])
        return list(rows.items())


class Glance(NamedTuple):
    """A sheet of a large workbook, before it is read: its first rows, and how many cells it has filled."""

    top: Records
    cells: int


# Raises for a workbook that is not to be read. It may ask how many different values a sheet's column has.
Judge: TypeAlias = Callable[[Mapping[str, Glance], Callable[[str, int], int]], None]


def _answer(pipe: IO[bytes], most_bytes: int) -> Any:
    """What comes back is capped too, or the memory would only be taken here instead."""
    answer = json.loads(pipe.readline(most_bytes))
    if isinstance(answer, str):
        raise UnreadableFileError(answer)
    return answer


@contextmanager
def _child(
    data: bytes, memory: int, seconds: int, most: int, advice: str, is_document: bool = False
) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    """Start the capped reader on the file, and give the pipes to and from it."""
    command = [sys.executable, "-P", str(_CHILD), *map(str, (memory, seconds, most, int(is_document)))]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as child:
        assert child.stdin and child.stdout
        deadline = Timer(seconds, child.kill)
        deadline.start()
        try:
            with child.stdin:
                child.stdin.write(b"%d\n%s" % (len(data), data))
                child.stdin.flush()
                yield child.stdin, child.stdout
        except (BrokenPipeError, json.JSONDecodeError):
            cause = f"tar mer än {memory // MEGABYTE} MB minne eller {seconds} sekunder att läsa; {advice}"
            raise UnreadableFileError(cause) from None
        finally:
            deadline.cancel()
            child.kill()


def read_in_child(
    data: bytes, memory: int, seconds: int, most_pages: int, advice: str, *, is_document: bool = False
) -> Any:
    """Return the reader's one answer for a PDF or another document. `advice` is for a file that takes too much."""
    with _child(data, memory, seconds, most_pages, advice, is_document) as (_, answers):
        return _answer(answers, 50 * MEGABYTE)


def read_workbook(
    data: bytes,
    most_unpacked: int,
    wanted: Callable[[str], bool] = lambda _: True,
    beside: Callable[[str], bool] | None = None,
    judge: Judge = lambda _sheets, _count: None,
) -> dict[str, Cells]:
    """Each wanted sheet's non-empty rows, with their row numbers. Other sheets come back empty.

    With `beside`, the choice holds only in a workbook that has such a sheet, and any other is read whole.

    A child process reads it, since a file of a few kilobytes can make the reader ask for gigabytes.
    """
    memory = _READER_BYTES + 2 * most_unpacked + 30 * len(data)
    seconds = _READER_SECONDS + most_unpacked // (4 * MEGABYTE)
    advice = "ta bort celler långt ned eller till höger och det som inte behövs, och spara den som xlsx"
    with _child(data, memory, seconds, most_unpacked, advice) as (questions, answers):

        def ask(question: object) -> Any:
            questions.write(json.dumps(question).encode() + b"\n")
            questions.flush()
            return _answer(answers, MEGABYTE)

        glances = {name: Glance(*each) for name, each in _answer(answers, most_unpacked // 4).items()}
        judge(glances, lambda sheet, column: ask([sheet, column]))
        names = ask(None)
        chosen = names if beside and not any(map(beside, names)) else list(filter(wanted, names))
        questions.write(json.dumps(chosen).encode() + b"\n")
        questions.flush()
        sheets = _answer(answers, most_unpacked // 4)
    # Equal cells become one string, as in a CSV file.
    shared = dict[str, str]().setdefault
    for sheet in sheets.values():
        for index, (number, cells) in enumerate(sheet["rows"]):
            sheet["rows"][index] = number, list(map(shared, cells, cells))
    return {name: Cells(**sheets.get(name, {})) for name in names}
