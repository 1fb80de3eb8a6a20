"""Score questions on a railway's own document: python -m tools.scoring.instructions QUESTIONS DOCUMENT...

Each document is attached by itself to a small made-up line, or to the book that `--book` names. A line of QUESTIONS
holds `text`, and `has`: patterns that must all match what shows at once. It may have `lacks`, `answer` and `kind`, as
in `tools.scoring.questions`.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Final

from bot import book_commands
from bot.app import open_conversation
from handlers.conversation import Conversation
from tools.scoring.command import main
from tools.scoring.questions import Case, load, play, summary

_BOOK: Final = "provbanan"
_PLACES: Final = """Namn,Signatur,Slag,Km
Alby,Ab,station,0
Berga,Bg,station,10
Cedersby,Cb,hållplats,15
Dala,Dl,station,20
Eksta,Ek,station,30
Fors,Fo,station,40
"""


def _case(line: Case) -> Case:
    want = {key: line[key] for key in ("has", "lacks", "status") if key in line}
    return {"want": want, **line, "book": _BOOK, "is_member": True}


async def _report(files: Sequence[Path], data: Path, *, shows_misses: bool, book: Path | None) -> None:
    cases, documents = list(map(_case, load(files[0]))), files[1:]
    async with open_conversation(data) as conversation:

        async def opened() -> Conversation:
            return conversation

        with tempfile.TemporaryDirectory() as folder:
            (places := Path(folder, "platser.csv")).write_text(_PLACES, "utf-8")
            await book_commands.import_book(opened, book or places, _BOOK)
        for document in documents:
            await book_commands.attach(opened, _BOOK, document)
            print(summary(document.name, [await play(conversation, case) for case in cases], shows_misses))
            await book_commands.detach(opened, _BOOK, document.name)


if __name__ == "__main__":
    main(_report, __doc__, book={"type": Path, "help": "a book's file, such as a list of places"})
