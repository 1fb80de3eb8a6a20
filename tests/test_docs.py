import re
from pathlib import Path

import pytest
from typer.main import get_command

from bot.cli import app
from bot.settings import Settings
from handlers.catalogue import catalogue, entry_named, examples, has_answers
from tests.test_train_names import TRAINS, calls, install
from tests.test_train_names import read as read_own
from tools.docs import DOCS, pages

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *DOCS.glob("*.md")]
NOT_UNDERSTOOD = ("Jag förstår inte", "Jag känner inte igen")


def read(path):
    return path.read_text(encoding="utf-8")


def test_the_generated_pages_are_current():
    assert [path.name for path, text in pages().items() if read(path) != text] == [], "run `make docs`"


def test_every_command_and_setting_is_documented():
    commands = get_command(app).commands
    names = [*commands, *(f"book {name}" for name in commands["book"].commands)]
    wanted = [*(f"`tklbot {name}" for name in names), *(f"`TKLBOT_{name.upper()}`" for name in Settings.model_fields)]
    assert [name for name in wanted if name not in read(DOCS / "commands.md")] == []


def test_every_row_in_the_table_of_commands_has_an_example():
    rows = pages()[DOCS / "commands.md"].partition("| word | gives | examples |\n|---|---|---|\n")[2].splitlines()
    assert len(rows) == len(catalogue().entries)
    assert [row for row in rows if not re.search(r"\| `.+` \|$", row)] == []


def test_every_link_leads_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]+)', read(page))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", ["README.md", "docs/handbok.md"])
async def test_the_conversations_shown_are_real(say, page):
    blocks = "".join(re.findall(r"```text\n(.*?)```", read(ROOT / page), re.DOTALL))
    exchanges = re.findall(r"^› (.*)\n([^›]*)", blocks, re.MULTILINE)
    assert exchanges
    for line, shown in exchanges:
        start, goes_on, _ = shown.strip().partition("\n…")
        text = (await say(line)).text
        assert (text[: len(start)] if goes_on else text) == start


async def test_every_command_in_the_handbooks_tables_is_understood(say):
    cells = re.findall(r"^\| (`.*?) \|", read(DOCS / "handbok.md"), re.MULTILINE)
    for index, command in enumerate(re.findall("`(.*?)`", " ".join(cells))):
        assert not (await say(command, user=str(index))).text.startswith(NOT_UNDERSTOOD), command


async def test_every_example_in_the_help_is_understood_in_every_book(say):
    for book in say.conversation.shelf.books.values():
        for entry in catalogue().entries:
            for example in examples(entry, book) if has_answers(entry, book) else ():
                reply = await say(example, user=f"{book.id} {example}", book_id=book.id)
                assert not reply.text.startswith(NOT_UNDERSTOOD), (book.id, example)


async def test_the_examples_that_need_a_timetable_are_answered_by_one(say):
    await install(say, read_own(calls=calls(TRAINS)))
    book = say.conversation.shelf.books["egen"]
    for name in ("möten", "tågnamn"):
        [example] = examples(entry_named(name), book)
        assert (await say(example)).headline.startswith(f"Tåg {book.manifest.examples.train}")
