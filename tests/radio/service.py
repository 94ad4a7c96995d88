"""The real service, on the host's loopback, and an operator's view of a network in it."""

import os
import secrets
import socket
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import httpx

from tests.radio.waiting import PATIENCE_S, eventually

# Every station was measured in these. A round is idle when none of them was backlogged.
_COMPLETE = ("measured", "idle")


class Service:
    """`mlo-coordinator serve`, with tokens required, on a SQLite file in `folder`."""

    def __init__(self, folder: Path) -> None:
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.address: tuple[str, int] = free.getsockname()
        host, port = self.address
        token = secrets.token_urlsafe(32)
        inherited = {k: v for k, v in os.environ.items() if not k.upper().startswith("MLO_")}
        self._log = folder / "service.log"
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [Path(sys.executable).with_name("mlo-coordinator"), "serve", f"--port={port}"],
                cwd=folder,
                env={**inherited, "MLO_OPERATOR_TOKEN": token},
                stdout=log,
                stderr=log,
            )
        self._http = httpx.Client(
            base_url=f"http://{host}:{port}",
            headers={"Authorization": f"Bearer {token}"},
            timeout=PATIENCE_S,
            trust_env=False,
        )

    def wait_until_ready(self) -> None:
        def answers() -> None:
            if self._process.poll() is not None:
                raise RuntimeError(f"the service ended:\n{self._log.read_text()[-2000:]}")
            try:
                self.call("GET", "/readyz")
            except httpx.HTTPError as error:
                raise AssertionError(f"the service is not ready: {error}") from None

        eventually(answers)

    def call(self, method: str, path: str, **options: Any) -> Any:
        reply = self._http.request(method, path, **options)
        if not reply.is_success:
            message = f"{method} {path}: {reply.status_code} {reply.text}"
            raise httpx.HTTPStatusError(message, request=reply.request, response=reply)
        return reply.json() if reply.content else None

    def close(self) -> None:
        self._http.close()
        self._process.kill()
        self._process.wait()


class Network:
    def __init__(self, service: Service, name: str) -> None:
        self.name, self._service = name, service
        self.call("PUT", "")

    def call(self, method: str, path: str, **options: Any) -> Any:
        """Any route under this network's."""
        return self._service.call(method, f"/v1/networks/{self.name}{path}", **options)

    def aps(self) -> dict[str, dict]:
        return {ap["name"]: ap for ap in self.call("GET", "/aps")["items"]}

    def stations(self) -> dict[str, dict]:
        return {station["id"]: station for station in self.call("GET", "/stations")["items"]}

    def whereabouts(self) -> dict[str, str]:
        """Each station's AP."""
        return {mac: station["ap"] for mac, station in self.stations().items()}

    def radios(self) -> dict[tuple[str, int], dict]:
        """The channel plan's entries, by AP and link."""
        return {(x["ap"], x["link_id"]): x for x in self.call("GET", "/channel-plan")["links"]}

    def await_rules(self, ap: str) -> None:
        """Wait until the AP has said which channels it may use."""

        def are_known() -> None:
            assert self.radios()[ap, 0]["reports_channels"], f"{ap} has named no channels"

        eventually(are_known)

    def open_round(self) -> int:
        return self.call("GET", "/session")["round"]

    def rounds(self, after: int) -> list[dict]:
        return self.call("GET", "/session/rounds", params={"after": after, "limit": 1000})["items"]

    def measurements(self, count: int) -> dict[str, list[dict]]:
        """By address, each station after each of some complete rounds that open from now on."""
        number, found = self.open_round(), defaultdict(list)
        for _ in range(count):
            number, stations = self._next_measurement(number)
            for mac, station in stations.items():
                found[mac].append(station)
        return dict(found)

    def _next_measurement(self, after: int) -> tuple[int, dict[str, dict]]:
        """The number of a complete round later than `after`, and the stations as it left them."""

        def newest_rounds() -> list[tuple[int, str]]:
            page = self.call("GET", "/session/rounds", params={"order": "newest", "limit": 5})
            return [(one["round"], one["ending"]) for one in page["items"]]

        def measured() -> tuple[int, dict[str, dict]]:
            rounds, stations = newest_rounds(), self.stations()
            complaint = f"no round after {after} is complete; the newest are {rounds}"
            assert rounds, complaint
            number, ending = rounds[0]
            assert number > after, complaint
            assert ending in _COMPLETE, complaint
            assert newest_rounds() == rounds, "a round closed while the stations were read"
            return number, stations

        return eventually(measured)
