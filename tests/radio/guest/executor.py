"""Runs the tests' commands in the guest: a line of JSON in, a line out. The guest ends with it."""

import json
import os
import socket
import subprocess
from pathlib import Path
from typing import BinaryIO

from tunnel import Tunnel

COORDINATOR_PORT = 8000
_daemons: dict[int, subprocess.Popen] = {}


def run(command: list[str], timeout_s: float) -> tuple[int, str]:
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=timeout_s
    )
    return done.returncode, done.stdout.decode(errors="replace")


def start(command: list[str], log: str) -> int:
    with Path(log).open("ab") as output:
        daemon = subprocess.Popen(command, stdout=output, stderr=output)
    _daemons[daemon.pid] = daemon
    return daemon.pid


def poll(pid: int) -> int | None:
    return _daemons[pid].poll()


def stop(pid: int, signal: int, timeout_s: float) -> int:
    _daemons[pid].send_signal(signal)
    try:
        return _daemons[pid].wait(timeout_s)
    finally:
        _daemons[pid].kill()


def _open_port(name: str) -> tuple[BinaryIO, BinaryIO]:
    ports = Path("/sys/class/virtio-ports").iterdir()
    port = next(port for port in ports if (port / "name").read_text().strip() == name)
    descriptor = os.open(f"/dev/{port.name}", os.O_RDWR)
    return os.fdopen(descriptor, "rb"), os.fdopen(os.dup(descriptor), "wb")


def main() -> None:
    Tunnel(*_open_port("tunnel")).accept_from(socket.create_server(("", COORDINATOR_PORT)))
    requests, replies = _open_port("commands")
    actions = {action.__name__: action for action in (run, start, poll, stop)}

    def reply(**body: object) -> None:
        replies.write(json.dumps(body).encode() + b"\n")
        replies.flush()

    reply(result="ready")
    for line in requests:
        request = json.loads(line)
        try:
            reply(result=actions[request.pop("action")](**request))
        except (OSError, subprocess.TimeoutExpired) as error:
            reply(error=str(error))


if __name__ == "__main__":
    main()
