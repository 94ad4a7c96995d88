"""What the agent makes of a server's answers, and where its token goes."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from mlo_coordinator.agent.coordinator.calls import Coordinator
from mlo_coordinator.agent.coordinator.transport import Transport, read_token
from mlo_coordinator.agent.errors import CoordinatorError
from mlo_coordinator.agent.notices import Notices
from tests.agent.rig import PATIENCE_S, A, B
from tests.support import refusing_port


def allocation(**change):
    stations = [
        {"id": A, "restricted": True, "link_ids": [1, 2], **change},
        {"id": B, "restricted": False, "link_ids": [0, 1, 2]},
    ]
    return {"round": 3, "phase": "one yet to be invented", "stations": stations}


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        status, body, headers = self.server.replies.pop(0)
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)
        # Unannounced, as when a server's keep-alive runs out.
        self.close_connection = True

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.replies = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def token_file(tmp_path):
    (file := tmp_path / "token").write_text("first\n")
    return file


@pytest.fixture
def coordinator(server, token_file):
    transport = Transport(f"{server.url}/mlo/", lambda: read_token(token_file), PATIENCE_S)
    yield Coordinator(transport, "café 1", "ap.1?#", Notices())
    transport.close()


def test_an_allocation_is_fetched_then_only_confirmed(server, coordinator):
    server.replies = [(200, allocation(), {"ETag": '"3"'}), (304, b"", {})]
    first = coordinator.allocation()
    assert (first.round, first.stations, first.restrictions) == (3, {A, B}, {A: {1, 2}})
    assert coordinator.allocation() == first
    path, headers = server.requests[1]
    assert path == "/mlo/v1/networks/caf%C3%A9%201/aps/ap.1%3F%23/allocation"
    assert headers["If-None-Match"] == '"3"'


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        *[
            (allocation(link_ids=ids), "link_ids must be")
            for ids in ([], [15], [-1], [True], [1.0], ["1 dir=0"], [[1]], "12", None)
        ],
        (allocation(id=7), "id must be of type str, not 7"),
        (allocation(restricted="no"), "restricted must be"),
        ({**allocation(), "round": "3"}, "round must be"),
        ({"round": 3, "stations": [None]}, "id must be"),
        ([], "stations must be"),
        (b"<html>Please sign in", "not JSON"),
        pytest.param(b"[" * 100_000, "not JSON", id="deep"),
        pytest.param(b" " * (4 << 20) + b"1", "exceeds", id="huge"),
    ],
)
def test_an_unusable_allocation_is_refused_whole(server, coordinator, body, cause):
    server.replies = [(200, body, {})]
    with pytest.raises(CoordinatorError, match=cause):
        coordinator.allocation()


def test_the_token_file_is_read_for_each_request(server, coordinator, token_file):
    server.replies = [(200, allocation(), {})] * 2
    coordinator.allocation()
    token_file.write_text("second")
    coordinator.allocation()
    assert [h["Authorization"] for _, h in server.requests] == ["Bearer first", "Bearer second"]
    token_file.unlink()
    with pytest.raises(CoordinatorError, match="cannot read the token file"):
        coordinator.allocation()


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_not_followed(server, coordinator, status):
    server.replies = [(status, b"", {"Location": f"{server.url}/other"}), (200, allocation(), {})]
    with pytest.raises(CoordinatorError, match="/other is not followed"):
        coordinator.allocation()
    assert len(server.requests) == 1


@pytest.mark.parametrize(
    ("status", "retry_after", "wait_s", "advice"),
    [
        (401, "", 0, "MLO_AP_TOKEN"),
        (404, "", 0, "the operator creates the network"),
        (429, "7", 7, ""),
        (503, "9" * 400, 600, ""),
        (503, "Fri, 31 Dec 2027 23:59:59 GMT", 0, ""),
    ],
    ids=range(5),
)
def test_a_refusal_gives_its_cause_and_wait(
    server, coordinator, status, retry_after, wait_s, advice
):
    server.replies = [(status, {"detail": "two\nlines"}, {"Retry-After": retry_after})]
    with pytest.raises(CoordinatorError, match=f"{status}: two lines.*{advice}") as raised:
        coordinator.allocation()
    assert (raised.value.status, raised.value.retry_after_s) == (status, wait_s)


def test_what_the_service_ignored_is_logged_once_by_address(server, coordinator, caplog):
    def reply(index):
        ignored = [{"field": f"stations[{index}].relay", "message": "odd\n100%s"}, None]
        return 200, {"outcome": "recorded", "ignored": ignored}, {}

    server.replies = [reply(0), reply(1), reply(0), (200, {"outcome": "recorded"}, {})]
    coordinator.announce({"stations": [{"id": B}]})
    coordinator.announce({"stations": [{"id": A}, {"id": B}]})
    coordinator.report({"stations": [{"id": A}]})
    coordinator.report({"stations": [{"id": A}]})
    assert caplog.messages == [
        f"the coordinator ignored stations[{mac}].relay: odd 100%s" for mac in (B, A)
    ]


def test_a_service_that_is_down_is_named():
    with refusing_port() as port, pytest.raises(CoordinatorError, match=f"{port}: .*refused"):
        Transport(f"http://127.0.0.1:{port}", lambda: None).call("/")
