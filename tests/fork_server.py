"""Imports the program once, and forks a process for each request on a socket. See `tests/forking.py`."""

import gc
import json
import os
import pkgutil
import runpy
import signal
import socket
import socketserver
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module

from handlers.catalogue import catalogue
from knowledge import workers
from tests.forking import worker_command

LIBRARIES = ("openpyxl", "typst")


def run_python(arguments):
    """Do as `python -m` or `python -c` does, and return the exit status."""
    option, target, *rest = arguments
    sys.argv = [option, *rest]
    try:
        if option == "-m":
            runpy.run_module(target, run_name="__main__", alter_sys=True)
        else:
            exec(target, {"__name__": "__main__"})
    except SystemExit as ended:
        return int(ended.code or 0)
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def become(streams, arguments, env, folder):
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    with (
        open(0, closefd=False) as sys.stdin,
        open(1, "w", closefd=False) as sys.stdout,
        open(2, "w", buffering=1, closefd=False) as sys.stderr,
    ):
        status = run_python(arguments)
    os._exit(status)


class Parent(socketserver.StreamRequestHandler):
    """Answers with the child's id and then with its exit status. The child is killed if the caller goes away."""

    def handle(self):
        self.server.socket.close()
        _, streams, _, _ = socket.recv_fds(self.request, 1, 3)
        request = json.loads(self.rfile.readline())
        if not (child := os.fork()):
            os.close(self.request.detach())
            become(streams, *request)
        for stream in streams:
            os.close(stream)
        threading.Thread(target=self.kill_when_left, args=(child,)).start()
        with suppress(OSError):
            self.wfile.write(b"%d\n" % child)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        with suppress(OSError):
            self.wfile.write(b"%d\n" % status)
        os._exit(0)

    def kill_when_left(self, child):
        with suppress(OSError):
            self.request.recv(1)
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    def service_actions(self):
        super().service_actions()
        if os.getppid() != self.started_by:
            os._exit(0)


def main(path):
    with Server(path, Parent) as server:
        server.started_by = os.getppid()
        print(flush=True)
        for package in ("bot", "handlers", "knowledge"):
            for module in pkgutil.walk_packages([package], f"{package}."):
                if not module.name.endswith("__main__"):
                    import_module(module.name)
        for library in LIBRARIES:
            import_module(library)
        catalogue()
        workers._COMMAND = worker_command(path)
        # Or every child would begin with the collection that the imports have made due.
        gc.collect()
        server.serve_forever()


if __name__ == "__main__":
    main(sys.argv[1])
