"""One chat's unsent letters, in the order that they are to go."""

import asyncio
from collections import deque

from knowledge.operations import mailboxes
from knowledge.operations.mailboxes import Letter


class ChatQueue:
    """Dangers have a lane of their own, so that they wait for nothing that the other lane is busy with."""

    def __init__(self) -> None:
        self.dangers: deque[Letter] = deque()
        self.letters: list[Letter] = []
        # Set when either lane has changed.
        self.changed = asyncio.Event()
        self._last_danger = 0

    def add(self, letter: Letter) -> None:
        if letter.urgency == mailboxes.DANGER:
            self.dangers.append(letter)
            self._last_danger = letter.id
        elif letter.urgency == mailboxes.NOTICE:
            # A notice passes reference answers. One's own replies keep their order.
            after = max((index + 1 for index, other in enumerate(self.letters) if other.urgency), default=0)
            self.letters.insert(after, letter)
        else:
            self.letters.append(letter)
        self.changed.set()

    def is_overtaken(self, letter: Letter) -> bool:
        """Whether a danger that was written after the letter goes before it."""
        return letter.urgency < mailboxes.DANGER and (letter.overtaken or letter.id < self._last_danger)

    async def change(self) -> None:
        self.changed.clear()
        await self.changed.wait()

    async def dangers_sent(self) -> None:
        while self.dangers:
            await self.change()
