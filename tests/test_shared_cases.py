"""The shift scripts that lie beside the checkout, through the terminal's JSON chat."""

import json
import re

import pytest

from bot.terminal.session import Terminal
from tests.conftest import shared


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


@pytest.mark.parametrize("sample", [None, "rotebro2015.ods", "timmele2015.ods", "varnamo2017.ods"])
async def test_the_scripts_pass(say, data, sample):
    cases = [json.loads(line) for line in shared("cases/shift.jsonl").read_text("utf-8").splitlines()]
    scripts = [case["script"] for case in cases if case.get("xpln") == sample]
    assert scripts
    terminal = Terminal(say.conversation, data, "terminal")
    if sample:
        await terminal.respond(f"importera {shared(f'samples/xpln/{sample}')} v17")
        await terminal.respond("ja")
    for script in scripts:
        async with say.conversation.db.unchanged():
            for line, want in script:
                reply = json.loads((await terminal.respond(line)).as_json())
                assert want is None or not faults(reply, want), (line, want, reply)
