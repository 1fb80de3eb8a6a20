"""Backups, restores and starts, over databases that are damaged in every way that a disk or a slip can manage."""

import os
import resource
import shlex
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from bot import backup, locks
from bot.backup import back_up, restore, start_over
from bot.data_folder import open_operations
from bot.errors import StartError
from tests.forking import run_python
from tests.served import COMMAND, environment
from tests.test_faults import ORDER
from tests.test_operation import STORED, chat
from tools.fake_api import TOKEN


def sql(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def rows(path, query):
    with closing(sqlite3.connect(path)) as db:
        return db.execute(query).fetchall()


def overwrite_page(path, name):
    [(page,)] = rows(path, f"SELECT rootpage FROM sqlite_master WHERE name = '{name}'")
    with path.open("rb+") as file:
        file.seek(4096 * (page - 1))
        file.write(b"\xa5" * 4096)


def empty_tables(path, but=()):
    """With `but`, as far as the triggers allow."""
    triggers = rows(path, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
    tables = [name for (name,) in rows(path, "SELECT name FROM sqlite_master WHERE type = 'table'")]
    script = [f"DROP TRIGGER {name}" for name, _ in triggers]
    script += [f"DELETE FROM {name}" for name in tables if name not in but]
    sql(path, ";".join([*script, *(text for _, text in triggers)]))


def replace_with(path, script):
    path.unlink()
    sql(path, script)


DAMAGE = {
    "a table's page": (lambda path: overwrite_page(path, "lines"), "är skadad"),
    "an index's page": (lambda path: overwrite_page(path, "register_by_train"), "är skadad"),
    "half gone": (lambda path: os.truncate(path, path.stat().st_size // 8192 * 4096), "är skadad"),
    "last byte gone": (lambda path: os.truncate(path, path.stat().st_size - 1), "är skadad"),
    "no bytes": (lambda path: os.truncate(path, 0), "är tömd"),
    "not SQLite": (lambda path: path.write_bytes(b"ruined" * 1000), "är ingen databas från Tklbot"),
    "another program's": (lambda path: replace_with(path, "CREATE TABLE a (b)"), "är ingen databas från Tklbot"),
    "no schema": (lambda path: replace_with(path, "VACUUM"), "är tömd"),
    "a table dropped": (lambda path: sql(path, "DROP TABLE lines"), "är skadad"),
    "tables emptied": (empty_tables, "är tömd"),
    "all but the register emptied": (lambda path: empty_tables(path, but=("register", "orders")), "är tömd"),
    "deleted": (Path.unlink, "saknas"),
}


def store(data, version=5):
    sql(data / "operations.db", (STORED / f"operations-v{version}.sql").read_text(encoding="utf-8"))


async def start(data):
    async with open_operations(data) as db, db.transaction():
        return [row[0] for row in await db.run("SELECT number FROM orders")]


@pytest.fixture
async def copy(data, tmp_path):
    """A good backup of a folder that has been in use."""
    store(data)
    await start(data)
    return back_up(data, tmp_path / "copies" / "copy.db")


@pytest.fixture(params=DAMAGE)
def cause(request, data, copy):
    """Damages the database, and gives the words for that."""
    damage, words = DAMAGE[request.param]
    sql(data / "operations.db", "PRAGMA wal_checkpoint(TRUNCATE)")
    damage(data / "operations.db")
    return words


def content(path):
    return path.read_bytes() if path.exists() else None


def test_a_damaged_database_never_replaces_a_backup(data, copy, cause):
    good = copy.read_bytes()
    for target in (copy, copy.parent):
        with pytest.raises(StartError, match=f"{cause}.*orörda"):
            back_up(data, target)
    assert [path.read_bytes() for path in copy.parent.iterdir()] == [good]


async def test_a_damaged_database_stops_every_start_and_is_left_as_it_is(data, cause):
    before = content(data / "operations.db")
    for _ in range(2):
        with pytest.raises(StartError, match=f"{cause}.*tklbot restore.*tklbot start-over"):
            await start(data)
    assert content(data / "operations.db") == before


def test_a_restore_works_over_a_damaged_database_and_keeps_it(data, copy, cause):
    before = content(data / "operations.db")
    kept = restore(data, copy)
    assert (kept and kept.read_bytes()) == before
    assert rows(data / "operations.db", "SELECT * FROM orders") == rows(copy, "SELECT * FROM orders")
    assert rows(data / "operations.db", "SELECT min(number) >= 1000 FROM order_floors") == [(1,)]
    assert back_up(data, copy) == copy


@pytest.mark.parametrize("kind", [kind for kind in DAMAGE if kind != "tables emptied"])
def test_a_damaged_backup_is_not_restored(data, copy, kind):
    damage, words = DAMAGE[kind]
    damage(copy)
    before = (data / "operations.db").read_bytes()
    with pytest.raises(StartError, match=f"{words}.*Inget har ändrats"):
        restore(data, copy)
    assert (data / "operations.db").read_bytes() == before


def test_starting_over_keeps_the_damaged_file_and_uses_no_order_number_again(data, copy, run):
    with pytest.raises(StartError, match="inget fel"):
        start_over(data)
    overwrite_page(data / "operations.db", "lines")
    before = (data / "operations.db").read_bytes()
    code, out, _ = run("start-over")
    [kept] = data.glob("before-restore-*.db")
    assert (code, str(kept) in out, kept.read_bytes()) == (0, True, before)
    _, order, register = chat(run, ORDER, "ja", "tågföljdsbok")
    assert order["data"]["order_number"] == 2001
    assert "har börjat om" in register["text"]


def test_the_log_of_an_emptied_database_is_kept_with_it(data, copy):
    (data / "operations.db").write_bytes(b"")
    (data / "operations.db-wal").write_bytes(b"the latest entries")
    assert Path(f"{restore(data, copy)}-wal").read_bytes() == b"the latest entries"


@pytest.mark.parametrize("command", ["chat", "ask läget", "book list", "web --listen 127.0.0.1:0", "serve"])
def test_no_door_opens_on_an_emptied_database(data, run, command):
    (data / "operations.db").touch()
    code, out, error = run(*command.split(), stdin="läget".encode(), token=TOKEN)
    assert (code, out, len(error.splitlines()), "tklbot restore" in error) == (1, "", 1, True)


@pytest.mark.parametrize("trace", ["sent", "history", "operations.db-wal"])
async def test_an_earlier_releases_folder_shows_that_its_database_is_gone(data, trace):
    (data / trace).touch()
    with pytest.raises(StartError, match="saknas"):
        await start(data)


@pytest.mark.parametrize("version", [1, 3, 5])
async def test_an_earlier_releases_folder_is_backed_up_and_starts(data, tmp_path, version):
    store(data, version)
    for name in ("sent", "history", "serve.lock"):
        (data / name).touch()
    assert rows(back_up(data, tmp_path / "copy.db"), "PRAGMA user_version") == [(version,)]
    assert 1 in await start(data)


async def test_a_blank_database_does_not_push_out_a_backup_with_records(copy, tmp_path):
    await start(tmp_path / "other")
    dated = shutil.copy(copy, copy.with_name("tklbot-20260701T043000Z.db"))
    for target in (copy, copy.parent):
        with pytest.raises(StartError, match="är tom"):
            back_up(tmp_path / "other", target)
    assert copy.read_bytes() == dated.read_bytes()
    assert back_up(tmp_path / "other", tmp_path / "blank.db").exists()


@pytest.mark.parametrize("name", ["operations.db", "operations.db-wal", "operations.seen", "data.lock", "sent"])
def test_a_backup_is_not_written_over_the_folders_own_files(data, copy, name):
    with pytest.raises(StartError, match="egen fil"):
        back_up(data, data / name)


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_a_disk_that_fills_half_way_changes_nothing(data, copy, command):
    before, half = [copy.read_bytes(), (data / "operations.db").read_bytes()], copy.stat().st_size // 2
    done = subprocess.run(
        [*COMMAND, command, copy],
        env=environment(data),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (half, half)),
    )
    assert (done.returncode, "utrymme" in done.stderr) == (1, True)
    assert [copy.read_bytes(), (data / "operations.db").read_bytes()] == before
    assert [*copy.parent.iterdir(), *data.glob("*restor*")] == [copy]


@contextmanager
def running(data, *command, line="\n"):
    """A process that has answered a line, and is killed afterwards."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(data, token=TOKEN) | {"PYTHONUNBUFFERED": "1"}, **pipes) as process:
        try:
            process.stdin.write(line.encode())
            process.stdin.flush()
            assert process.stdout.readline()
            yield
        finally:
            process.kill()


OTHER_PROGRAM = """
import os, sqlite3, time
db = sqlite3.connect(os.environ["TKLBOT_DATA"] + "/operations.db")
print(db.execute("SELECT count(*) FROM orders").fetchall())
time.sleep(60)
"""


@pytest.mark.parametrize(
    "command",
    [(*COMMAND, "chat"), (*COMMAND, "web", "--listen", "127.0.0.1:0"), (sys.executable, "-c", OTHER_PROGRAM)],
    ids=["chat", "web", "another program"],
)
def test_a_restore_refuses_while_the_data_is_open_and_a_kill_leaves_no_lock(data, copy, command):
    with running(data, *command, line="läget\n"):
        with pytest.raises(StartError, match=r"öppen.*Inget har ändrats"):
            restore(data, copy)
        assert back_up(data, copy) == copy
    assert restore(data, copy).exists()


@pytest.mark.parametrize("command", ["ask läget", "web --listen 127.0.0.1:0", "backup {}/copy.db"])
def test_nothing_starts_in_the_middle_of_a_restore(data, copy, run, monkeypatch, command):
    keep, results = backup._keep, []

    def interrupted(*arguments, **options):
        results.append(run(*command.format(data.parent).split()))
        return keep(*arguments, **options)

    monkeypatch.setattr(backup, "_keep", interrupted)
    restore(data, copy)
    assert [(code, "återställning pågår" in error) for code, _, error in results] == [(1, True)]


KILLED_RESTORE = """
import os, sys
from pathlib import Path
from bot.backup import restore
left = int(sys.argv[3])
def die(event, _):
    global left
    if event == "os.rename" and (left := left - 1) < 0:
        os.kill(os.getpid(), 9)
sys.addaudithook(die)
restore(Path(sys.argv[1]), Path(sys.argv[2]))
"""


@pytest.mark.parametrize("renames", [0, 1, 2])
@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_killed_restore_never_leaves_a_blank_line_and_can_be_run_again(data, copy, run, renames, is_damaged):
    if is_damaged:
        overwrite_page(data / "operations.db", "lines")
    assert run_python([sys.executable, "-c", KILLED_RESTORE, data, copy, str(renames)], environment(data))[0] == -9
    _, out, error = run("ask", "@anna läget")
    assert "tklbot restore" in error if is_damaged else "1653 har stannat" in out
    restore(data, copy)
    entries = rows(data / "operations.db", "SELECT count(*) FROM register WHERE kind = 'restore' GROUP BY day_id")
    assert set(entries) == {(1,)}
    assert not list(data.glob(".*"))


def test_each_restore_keeps_its_own_replaced_database(data, copy, monkeypatch):
    monkeypatch.setattr(backup, "_stamp", lambda: "now")
    assert len({restore(data, copy), restore(data, copy)}) == 2


OPENING = """
import asyncio, sys
from pathlib import Path
from bot.data_folder import open_operations
async def main():
    for folder in sys.stdin:
        async with open_operations(Path(folder.strip())):
            print("open", flush=True)
asyncio.run(main())
"""


def test_several_processes_may_start_at_once_on_a_new_folder(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    processes = [subprocess.Popen([sys.executable, "-c", OPENING], **pipes) for _ in range(4)]
    for turn in range(10):
        for process in processes:
            print(tmp_path / str(turn), file=process.stdin)
        assert [process.stdout.readline() for process in processes] == ["open\n"] * 4
    assert [process.communicate() and process.returncode for process in processes] == [0] * 4


async def test_rubbish_in_a_lock_file_stops_nothing(data, copy):
    (data / locks.DATA_LOCK).write_bytes(b"ruined" * 1000)
    assert 1 in await start(data)


def nightly(data, folder):
    """Runs the unit's commands as systemd does: in order, until one fails."""
    unit = (STORED.parent.parent / "deploy" / "tklbot-backup.service").read_text(encoding="utf-8")
    unit = unit.replace("/var/backups/tklbot", str(folder)).replace("/opt/tklbot/bin/tklbot", shlex.join(COMMAND))
    commands = [shlex.split(line.partition("=")[2]) for line in unit.splitlines() if line.startswith("ExecStart")]
    return all(subprocess.run(each, env=environment(data), capture_output=True).returncode == 0 for each in commands)


def test_the_timer_removes_old_backups_only_after_a_verified_one(data, copy):
    old = copy.replace(copy.with_name("tklbot-20200101T043000Z.db"))
    os.utime(old, (time.time() - 40 * 86400,) * 2)
    (data / "operations.db").write_bytes(b"")
    assert (nightly(data, old.parent), list(old.parent.iterdir())) == (False, [old])
    restore(data, old)
    assert nightly(data, old.parent)
    [new] = old.parent.iterdir()
    assert new != old
