"""The shift scripts that lie beside the checkout, through the terminal's JSON chat."""

import json
import re

from bot.terminal.session import Terminal
from tests.conftest import shared

READING = 8


def faults(reply, want):
    said = "\n".join([reply["text"], *reply["choices"]])
    told = {each["to"] for each in reply["sent"]}
    checks = {
        "status": lambda allowed: reply["status"] in allowed.split("|"),
        "has": lambda parts: all(re.search(part, said, re.IGNORECASE | re.DOTALL) for part in parts),
        "lacks": lambda parts: not any(re.search(part, said, re.IGNORECASE | re.DOTALL) for part in parts),
        "sent_to": lambda names: told >= set(names),
        "sent_nothing": lambda _: not told,
    }
    wanted = {"status": "answer"} | want
    return [
        key
        for key, value in wanted.items()
        if not (checks[key](value) if key in checks else reply["data"].get(key) == value)
    ]


async def test_the_scripts_on_reading_pass(say, data):
    cases = [json.loads(line) for line in shared("cases/shift.jsonl").read_text("utf-8").splitlines()]
    scripts = [case["script"] for case in cases if case["issue"] == READING]
    assert scripts
    terminal = Terminal(say.conversation, data, "terminal")
    for script in scripts:
        async with say.conversation.db.unchanged():
            for line, want in script:
                reply = json.loads((await terminal.respond(line)).as_json())
                assert want is None or not faults(reply, want), (line, want, reply)
