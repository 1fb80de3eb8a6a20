"""Documents are drawn in a child process, one at a time: the typesetter never gives back the memory that it takes."""

import asyncio
import sys
from asyncio.subprocess import DEVNULL, PIPE
from pathlib import Path
from typing import Final

_CHILD: Final = (
    "import sys; sys.path.insert(0, sys.argv[1]);"
    "from handlers.documents.render import render; from handlers.replies.document import Document;"
    "sys.stdout.buffer.write(render(Document.model_validate_json(sys.stdin.buffer.read())))"
)
_ROOT: Final = str(Path(__file__).parents[2])
_SECONDS: Final = 120
_KEPT_BYTES: Final = 5_000_000


class Easel:
    def __init__(self) -> None:
        self._lock = asyncio.Lock()
        # The latest, since a chat's pictures are fetched again whenever its page loads.
        self._drawn: dict[str, bytes] = {}

    async def draw(self, document: str) -> bytes | None:
        """From its JSON. None if that fails."""
        if document in self._drawn:
            return self._drawn[document]
        async with self._lock:
            if (content := self._drawn.get(document) or await _in_child(document)) is None:
                return None
            self._drawn[document] = content
            while sum(len(key) + len(value) for key, value in self._drawn.items()) > _KEPT_BYTES:
                del self._drawn[next(iter(self._drawn))]
            return content


async def _in_child(document: str) -> bytes | None:
    command = (sys.executable, "-P", "-c", _CHILD, _ROOT)
    child = await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
    try:
        content, _ = await asyncio.wait_for(child.communicate(document.encode()), _SECONDS)
    except TimeoutError:
        return None
    finally:
        if child.returncode is None:
            child.kill()
    return None if child.returncode else content
