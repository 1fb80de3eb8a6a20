"""Slow work that a message needs, done while the message holds no transaction.

All messages take turns at one database. One that needs slow work is rolled back, its door has the work done, and the
message is then handled again from the start, with the result at hand.
"""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar, cast

T = TypeVar("T")


class Postponed(Exception):
    """The message has changed nothing. Await `Errands.run` outside any transaction, and handle the message again."""


class Errands:
    """One message's, from one try to the next. They are told apart by the order that they are asked for in."""

    def __init__(self) -> None:
        self._done: list[tuple[object, asyncio.Task[Any]]] = []
        self._wanted: tuple[object, Callable[[], Coroutine[Any, Any, Any]]] | None = None
        self._asked = 0

    def result(self, kind: object, work: Callable[[], Coroutine[Any, Any, T]]) -> T:
        """Raises `Postponed` the first time, and later what the work raised, if anything."""
        if self._asked < len(self._done) and self._done[self._asked][0] == kind:
            self._asked += 1
            return cast("T", self._done[self._asked - 1][1].result())
        del self._done[self._asked :]
        self._wanted = kind, work
        raise Postponed

    async def run(self) -> None:
        assert self._wanted
        kind, work = self._wanted
        task = asyncio.create_task(work())
        await asyncio.gather(task, return_exceptions=True)
        self._done.append((kind, task))
        self._asked = 0


async def until_done(handle: Callable[[Errands], Coroutine[Any, Any, T]]) -> T:
    """Await `handle` again and again, and between the tries the work that it was postponed for."""
    errands = Errands()
    while True:
        try:
            return await handle(errands)
        except Postponed:
            await errands.run()
