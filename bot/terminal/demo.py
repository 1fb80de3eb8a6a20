"""The demo: a morning on the template's railway, played through the real conversation."""

import re
import tempfile
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from bot.app import open_conversation
from bot.terminal.session import Terminal
from handlers.documents.render import render
from handlers.documents.workbook import template_workbook
from handlers.replies import wording
from handlers.replies.reply import Status
from knowledge.books.files.examples import TEMPLATE


async def run_demo() -> bool:
    """Play the script, and return whether it went as written.

    A line that begins with "#" sets the time, and one that begins with "!" is meant to be refused or questioned.
    """
    now, went_as_written = wording.local(datetime.now(UTC)), True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "mall.xlsx").write_bytes(render(template_workbook()))
        async with open_conversation(folder, clock=lambda: now.astimezone(UTC)) as conversation:
            terminal = Terminal(conversation, folder, "demo")
            for line in (TEMPLATE / "demo.txt").read_text(encoding="utf-8").splitlines():
                if time := re.match(r"# ([0-9]{2}):([0-9]{2})", line):
                    now = now.replace(hour=int(time[1]), minute=int(time[2]), second=0)
                    print(f"\n{line}")
                    continue
                said = line.removeprefix("!")
                print(f"\n› {re.sub(r'[{][a-z]+[}]/', '', said)}")
                shown = await terminal.respond(said.format(folder=folder, template=TEMPLATE))
                replace(shown, files=[Path(file).name for file in shown.files]).print(as_json=False)
                went_as_written &= (shown.reply.status is Status.ANSWER) == (said == line)
    return went_as_written
