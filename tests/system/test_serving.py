"""`serve --workers 2`, from its start on an empty database to SIGTERM."""

import json
import os
import signal
import socket
import sys
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import httpx
import pytest

from tests.support import Site, measured, ok, serve_process, serving, wait_until
from tests.support.scraping import scrape

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

OPERATOR = "the-operators-secret"


def test_two_workers_count_together_log_no_secret_and_drain(empty_url, tmp_path):
    log = tmp_path / "log"

    def entries():
        return [json.loads(line) for line in log.read_text().split("\n")[:-1]]

    def pids(message):
        return {one["pid"] for one in entries() if one["message"] == message}

    with ExitStack() as stack:
        process, url = stack.enter_context(
            serve_process(empty_url, "--workers", "2", log=log, MLO_OPERATOR_TOKEN=OPERATOR)
        )
        wait_until(lambda: len(pids("Application startup complete.")) == 2)
        workers = pids("Application startup complete.")
        clients = [stack.enter_context(client_of(url, workers - {pid})) for pid in workers]

        site = Site(clients[0]).populate(round_timeout_s=1e9)
        token = ok(site.post("/aps/ap1/token"))["token"]
        for site.http in clients:
            site.play(2)
        for http in clients:
            metrics = scrape(http)
            assert metrics["mlo_rounds_total", "measured"] == 4
            assert metrics["mlo_reports_total", "recorded"] == 4
            assert metrics["mlo_networks", "searching"] == 1

        headers = {"Authorization": f"Bearer {token}", "X-Request-ID": "traced"}
        ok(site.http.get(f"{site.path}/aps/ap1/allocation?token={token}", headers=headers))

        body = json.dumps(measured(site.allocation(), "ap1")).encode()
        caller = stack.enter_context(begun(url, f"{site.path}/aps/ap1/reports", len(body)))
        process.terminate()
        wait_until(lambda: pids("Shutting down") == workers)
        caller.sendall(body)
        assert caller.recv(12) == b"HTTP/1.1 200"
        assert process.wait(120) in (0, -signal.SIGTERM)

    assert pids("request") == workers
    (traced,) = [one for one in entries() if one.get("request_id") == "traced"]
    assert (traced["route"], traced["status"], traced["caller"]) == ("get_ap_allocation", 200, "ap")
    assert token not in log.read_text()
    assert OPERATOR not in log.read_text()
    assert {one["level"] for one in entries()} == {"info"}
    with serving(empty_url) as site.http:
        assert site.session()["waiting_for"] == ["ap2"]


def client_of(url, others):
    """One whose connection is to a certain worker: the others are stopped while it is made."""
    headers, limits = {"Authorization": f"Bearer {OPERATOR}"}, httpx.Limits(keepalive_expiry=None)
    http = httpx.Client(base_url=url, headers=headers, limits=limits, trust_env=False, timeout=120)
    for pid in others:
        os.kill(pid, signal.SIGSTOP)
    try:
        ok(http.get("/readyz"))
    finally:
        for pid in others:
            os.kill(pid, signal.SIGCONT)
    return closing(http)


def begun(url, path, length):
    """A connection on which the service has begun a request and awaits its body."""
    caller = socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=120)
    caller.sendall(
        f"POST {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {OPERATOR}\r\n"
        f"Content-Length: {length}\r\nExpect: 100-continue\r\n\r\n".encode()
    )
    assert caller.recv(1000).startswith(b"HTTP/1.1 100")
    return caller
