"""Real processes that start quickly: they are forked from one that has already imported the program.

A test that is about starting or ending Python itself, or about what is imported, asks for the `unforked` fixture.
"""

import asyncio
import atexit
import json
import os
import select
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile

import pytest

FORKS = True
# Stands in for a worker's child: it has one forked, which takes over its pipes and is killed with it.
WORKER = """
import json, os, socket, sys
server = socket.socket(socket.AF_UNIX)
server.connect(sys.argv[1])
socket.send_fds(server, [b"."], [0, 1, 2])
os.closerange(0, 3)
arguments = ["-c", "from knowledge.workers import serve; serve()"]
server.sendall(json.dumps([arguments, dict(os.environ), os.getcwd()]).encode() + b"\\n")
server.makefile().read()
"""


def worker_command(path):
    return sys.executable, "-I", "-S", "-c", WORKER, path


@pytest.fixture
def forked_workers(monkeypatch):
    """For the test's own process. A forked server always has them."""
    monkeypatch.setattr("knowledge.workers._COMMAND", worker_command(server_path()))


@pytest.fixture
def unforked(monkeypatch):
    monkeypatch.setattr(f"{__name__}.FORKS", False)


@cache
def server_path():
    atexit.register((stack := ExitStack()).close)
    path = f"{stack.enter_context(TemporaryDirectory())}/socket"
    command = [sys.executable, "-m", "tests.fork_server", path]
    server = stack.enter_context(subprocess.Popen(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE))
    stack.callback(server.kill)
    assert server.stdout.readline()
    return path


class Forked:
    """What the tests use of `subprocess.Popen`."""

    def __init__(self, command, env, stdin, stdout, stderr):
        self.returncode = None
        self._server = socket.socket(socket.AF_UNIX)
        self._server.connect(server_path())
        socket.send_fds(self._server, [b"."], [stream.fileno() for stream in (stdin, stdout, stderr)])
        self._server.sendall(json.dumps([list(map(str, command[1:])), env, str(Path.cwd())]).encode() + b"\n")
        self.pid = self._number()

    def _number(self):
        with self._server.makefile("rb", buffering=0) as answers:
            return int(answers.readline())

    def wait(self, timeout):
        if self.returncode is None:
            if not select.select([self._server], [], [], timeout)[0]:
                raise subprocess.TimeoutExpired(str(self.pid), timeout)
            with self._server:
                self.returncode = self._number()
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)


def start_python(command, env, stdin, stdout, stderr):
    """The command is Python with `-m` or `-c`, and the streams are open files."""
    kind = Forked if FORKS else subprocess.Popen
    return kind(command, env=env, stdin=stdin, stdout=stdout, stderr=stderr)


def run_python(command, env, stdin=b""):
    """Return the exit status, the output and the errors."""
    with TemporaryFile() as given, TemporaryFile() as out, TemporaryFile() as errors:
        given.write(stdin)
        given.seek(0)
        process = start_python(command, env, given, out, errors)
        try:
            status = process.wait(60)
        finally:
            process.send_signal(signal.SIGKILL)
        out.seek(0)
        errors.seek(0)
        return status, out.read().decode(), errors.read().decode()


class Running:
    """A process that runs beside an async test."""

    def __init__(self, command, env, stdout, stderr):
        with Path(os.devnull).open("rb") as nothing:
            self._process = start_python(command, env, nothing, stdout, stderr)
        self.pid, self.send_signal = self._process.pid, self._process.send_signal

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    async def kill(self):
        self.send_signal(signal.SIGKILL)
        await self.wait()

    async def wait(self):
        while True:
            with suppress(subprocess.TimeoutExpired):
                return self._process.wait(0)
            await asyncio.sleep(0.005)
