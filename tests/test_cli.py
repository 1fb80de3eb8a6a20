import json
import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.served import COMMAND, environment


def test_ask_exits_0_only_for_an_answer(run):
    code, out, _ = run("ask", "bromstal 770 ton 16")
    assert (code, out.splitlines()[0]) == (0, "Bromskraft: 125 ton")
    assert run("ask", "bromstal 770 ton")[0] == 1
    assert run("ask", "--book", "nosuch", "bok")[0] == 1


def test_ask_with_a_book_does_not_change_the_users_book(run):
    assert (
        json.loads(run("ask", "--json", "--book", "sj20-1931", "bromstal 770 ton 16")[1])["data"]["book"] == "sj20-1931"
    )
    assert json.loads(run("ask", "--json", "bok")[1])["data"]["book"] == "sj7-1940"


def test_json_chat_gives_one_line_for_each_line(run):
    code, out, err = run("chat", "--json", stdin=b"@anna obevakad S\xf6rsj\xf6n\r\n\n\x00\xff\xfe\n@bo\nbok")
    replies = [json.loads(line) for line in out.splitlines()]
    assert (code, err, len(replies)) == (0, "", 5)
    assert list(replies[0]) == ["status", "text", "data", "sources", "choices", "files", "sent", "brief"]
    assert replies[0]["data"]["unattended"] == "some"


def test_a_draft_survives_kill_9(run, data):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "chat", "--json"], env=environment(data), **pipes) as chat:
        chat.stdin.write("S10 tåg 1651 Sf—Nka sth 30\n".encode())
        chat.stdin.flush()
        assert json.loads(chat.stdout.readline())["data"]["field"] == "note"
        chat.kill()
    assert json.loads(run("chat", "--json", stdin=b"ras\nja\n")[1].splitlines()[-1])["data"]["order_number"] == 1


def test_book_list_and_check(run, tmp_path):
    assert len(json.loads(run("book", "list", "--json")[1])["books"]) == 5
    assert run("book", "check", "sj4-1950")[:2] == (0, "sj4-1950: inga fel\n")
    code, out, _ = run("book", "check", tmp_path, "--json")
    assert (code, json.loads(out)["ok"]) == (1, False)


@pytest.mark.parametrize(
    ("settings", "named"), [({}, "TKLBOT_TOKEN"), ({"token": "1:a", "admins": "x"}, "TKLBOT_ADMINS")]
)
def test_serve_names_a_bad_setting_in_one_line(run, settings, named):
    code, _, err = run("serve", **settings)
    assert (code, err.count("\n")) == (1, 1)
    assert named in err


def test_a_newer_database_is_refused_untouched(run, data):
    with closing(sqlite3.connect(data / "operations.db")) as db:
        db.execute("PRAGMA user_version = 999")
    before = (data / "operations.db").read_bytes()
    code, _, err = run("ask", "bok")
    assert (code, "nyare" in err) == (1, True)
    assert (data / "operations.db").read_bytes() == before
