"""Real workers that start in an instant, for tests that need a hundred of them.

Importing takes seconds, so one process does it, holds the sockets, and forks a worker for each. A
worker that dies is replaced.
"""

import logging.config
import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from tempfile import TemporaryDirectory

import uvicorn

from mlo_coordinator import logs
from mlo_coordinator.cli.serve import worker_app
from tests.support import ROOT, Site, serving


class Workers:
    def __init__(self, nursery, count):
        self._births = nursery.stdout
        self.pids = dict(self._birth() for _ in range(count))

    def kill(self, url):
        os.kill(self.pids[url], signal.SIGKILL)
        self.pids.update([self._birth()])

    def _birth(self):
        url, pid = self._births.readline().split()
        return url, int(pid)


@contextmanager
def workers(database_url, count, **variables):
    command = [sys.executable, "-m", __name__, str(count)]
    environment = {**os.environ, "MLO_DATABASE_URL": database_url, **variables}
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True, process_group=0
    ) as nursery:
        try:
            yield Workers(nursery, count)
        finally:
            os.killpg(nursery.pid, signal.SIGKILL)


def _fork(app, listener):
    if pid := os.fork():
        print(f"http://127.0.0.1:{listener.getsockname()[1]} {pid}", flush=True)
        return pid
    try:
        config = uvicorn.Config(app, log_config=None, ws="none", timeout_keep_alive=600)
        uvicorn.Server(config).run([listener])
    finally:
        os._exit(1)


def _main(count):
    logging.config.dictConfig(logs.configuration("error"))
    # Fills the caches that belong to the process.
    with TemporaryDirectory() as folder, serving(f"sqlite:///{folder}/warm.db") as http:
        Site(http).populate().play(2)
    app, listeners = worker_app(), {}
    app.openapi()
    for _ in range(count):
        listener = socket.socket(proto=socket.IPPROTO_TCP)
        listener.bind(("127.0.0.1", 0))
        listener.listen()
        listeners[_fork(app, listener)] = listener
    while True:
        pid, status = os.wait()
        if os.waitstatus_to_exitcode(status) != -signal.SIGKILL:
            os.killpg(0, signal.SIGKILL)
        listener = listeners.pop(pid)
        listeners[_fork(app, listener)] = listener


if __name__ == "__main__":
    _main(int(sys.argv[1]))
