"""The shift scripts and questions that lie beside the checkout."""

import json

import pytest

from bot.terminal.session import Terminal
from tests.conftest import shared
from tools.scoring import questions
from tools.scoring.wants import faults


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
                reply = (await terminal.respond(line)).reply
                assert want is None or not faults(reply, want), (line, want, reply)


@pytest.mark.parametrize(("name", "at_once", "one_tap"), [("spoken-questions", 0.9, 0.97), ("questions", 0.9, 0.97)])
async def test_the_questions_are_answered(say, name, at_once, one_tap):
    cases = questions.load(shared(f"cases/{name}.jsonl"))
    tally = questions.tally([await questions.play(say.conversation, case) for case in cases])
    assert tally["at once"][0] >= at_once * len(cases)
    assert tally["within one tap"][0] >= one_tap * len(cases)
    assert tally["too permissive"][0] == 0
