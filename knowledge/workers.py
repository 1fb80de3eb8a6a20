"""Heavy work away from the event loop: in a child process, or in a thread when its result is large and must stay."""

import asyncio
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, TypeVar, TypeVarTuple, cast

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_CHILD: Final = "import sys; sys.path.insert(0, sys.argv[1]); from knowledge.workers import serve; serve()"
_COMMAND: Final = (sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[1]))
# How much a child yields to the server when the processors are busy.
_NICENESS: Final = 5
_LOW_PRIORITY: Final[int] = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
# The loop gives up the interpreter at every query, and by default a busy thread then keeps it for 5 ms.
_SWITCH_SECONDS: Final = 0.0002


class WorkerError(Exception):
    """The child ran out of time or memory, or was killed."""


class Worker:
    """Runs functions one at a time, each in a new process, which takes its memory with it when it ends.

    A function, its arguments and its result must be picklable. What it raises is raised here.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._turns = ThreadPoolExecutor(1)

    async def run(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        job = _Job((function, arguments), self._seconds)
        try:
            return cast("T", await asyncio.get_running_loop().run_in_executor(self._turns, job.run))
        finally:
            job.stop()


class _Job:
    def __init__(self, call: object, seconds: float) -> None:
        self._call = call
        self._seconds = seconds
        self._child: subprocess.Popen[bytes] | None = None
        self._is_stopped = False

    def stop(self) -> None:
        self._is_stopped = True
        if self._child:
            self._child.kill()

    def run(self) -> object:
        """Pickles go straight to and from the pipes, a frame at a time, so the interpreter is never held for long."""
        sys.setswitchinterval(_SWITCH_SECONDS)
        deadline, pipe = threading.Timer(self._seconds, self.stop), subprocess.PIPE
        try:
            with subprocess.Popen(_COMMAND, stdin=pipe, stdout=pipe, creationflags=_LOW_PRIORITY) as child:
                assert child.stdin and child.stdout
                self._child = child
                deadline.start()
                try:
                    if self._is_stopped:
                        raise WorkerError
                    pickle.dump(self._call, child.stdin)
                    child.stdin.flush()
                    result, failure = pickle.load(child.stdout)
                finally:
                    deadline.cancel()
                    child.kill()
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise WorkerError from error
        if failure:
            raise _rebuilt(*failure)
        return result


def _rebuilt(kind: type[Exception], arguments: tuple[object, ...], attributes: dict[str, Any]) -> Exception:
    """Without calling `__init__`, whose parameters are seldom the exception's `args`."""
    error = kind.__new__(kind)
    error.args = arguments
    vars(error).update(attributes)
    return error


def _end_with_parent(pipe: int) -> None:
    """The parent's end of the pipe closes however the parent ends, and on every platform."""
    os.read(pipe, 1)
    os._exit(1)


def serve() -> None:
    """The child's side."""
    # These reach the whole process group. The parent decides what becomes of the work.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(_NICENESS)
    if sys.platform == "linux":
        with suppress(OSError):
            # If Linux runs out of memory, this is the process to end.
            Path("/proc/self/oom_score_adj").write_text("1000", encoding="ascii")
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        function, arguments = pickle.load(sys.stdin.buffer)
        # On Windows, a read that waits on standard input would block whatever else touches it.
        pipe = os.dup(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=_end_with_parent, args=(pipe,), daemon=True).start()
        answer: tuple[object, object]
        try:
            answer = function(*arguments), None
        except Exception as error:
            error.add_note("".join(traceback.format_tb(error.__traceback__)))
            answer = None, (type(error), error.args, vars(error))
        pickle.dump(answer, answers)
        answers.flush()
    os._exit(0)


# Reading, checking and compiling books. One at a time, so that the memory for one is the memory for them all.
BOOKS: Final = Worker(seconds=600)


# Not the loop's own, which look up addresses.
_THREADS: Final = ThreadPoolExecutor(4)


async def in_thread(function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    """For Python code that works on this process's own objects. A long call into C would still hold up the loop."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    return await asyncio.get_running_loop().run_in_executor(_THREADS, function, *arguments)
