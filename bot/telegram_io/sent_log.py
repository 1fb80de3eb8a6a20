"""Which letters have arrived but are not yet struck off, so that a crash does not send them again.

A line here takes microseconds where a commit waits for its turn and for the disk. Losing it only means a repeat.
"""

import zlib
from collections.abc import Iterable
from contextlib import suppress
from io import FileIO

from knowledge.operations.mailboxes import Letter


def _line(letter: Letter) -> bytes:
    """More than the id, which another database may use for another letter."""
    return b"%d %d\n" % (letter.id, zlib.crc32(f"{letter.chat_id} {letter.payload}".encode()))


class SentLog:
    def __init__(self, file: FileIO) -> None:
        """The file is open for appending and reading."""
        self._file = file

    def among(self, letters: Iterable[Letter]) -> set[Letter]:
        self._file.seek(0)
        lines = set(self._file.readall().splitlines(keepends=True))
        return {letter for letter in letters if _line(letter) in lines}

    def add(self, letters: Iterable[Letter]) -> None:
        with suppress(OSError):
            self._file.write(b"".join(map(_line, letters)))

    def keep_only(self, letters: Iterable[Letter]) -> None:
        with suppress(OSError):
            self._file.truncate(0)
        self.add(letters)
