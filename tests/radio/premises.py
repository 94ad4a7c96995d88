"""A site: APs on a wired network, their clients, and a network of the coordinator's for them."""

import itertools
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import httpx

from tests.radio.access_point import AccessPoint, Channel
from tests.radio.client import Client
from tests.radio.flows import Flow
from tests.radio.machine import COORDINATOR_PORT, Guest
from tests.radio.node import Node
from tests.radio.service import Network, Service
from tests.radio.waiting import eventually

_RADIOS = 6
_LAN = "lan"
# Reserved for documentation, and here only ever inside the guest.
_SUBNET = "192.0.2"
_SERVER = f"{_SUBNET}.1"
_SENDER = ("python3", "-S", "/scratch/guest/udp_flow.py")
_SNIFFER = ("python3", "-S", "/scratch/guest/sniffer.py")


class Site:
    """The guest holds one at a time, on radios that are made afresh for it."""

    def __init__(
        self,
        guest: Guest,
        service: Service,
        agent: str,
        name: str,
        hwsim: str = "/modules/mac80211_hwsim.ko",
        *,
        mlo: bool = False,
        country: str = "US",
    ) -> None:
        self.network = Network(service, name)
        self._guest, self._agent = guest, agent
        self._folder = guest.scratch / name
        self._folder.mkdir()
        self._nodes: list[Node] = []
        self._is_mlo, self._country, self._radios = mlo, country, itertools.count()
        self._ports = itertools.count(5000)
        guest.run("rmmod", "mac80211_hwsim")
        radios = (f"radios={_RADIOS}", f"mlo={mlo:d}", "support_p2p_device=0")
        guest.run("insmod", hwsim, *radios)
        guest.run("iw", "reg", "set", country)
        # A bridge without an address of its own would change it as ports are added.
        guest.run("ip", "link", "add", _LAN, "up", "address", "02:00:00:ee:00:01", "type", "bridge")
        guest.run("ip", "address", "add", f"{_SERVER}/24", "dev", _LAN)

    def add_ap(
        self, name: str, *channels: Channel, hostapd: str = "hostapd", **settings: object
    ) -> AccessPoint:
        """Put an AP on the air, with these further settings. Its agent is not yet started."""
        radios = [next(self._radios) for _ in channels[: 1 if self._is_mlo else None]]
        address = self._vacant_address()
        token = self.network.call("POST", f"/aps/{name}/token")["token"]
        agent = ["python3", self._agent, "--coordinator", f"http://{_SERVER}:{COORDINATOR_PORT}"]
        agent += ["--network", self.network.name, "--ap", name]
        ap = AccessPoint(self._guest, self._folder, name, radios, channels, hostapd, agent, token)
        ap.settings = {"country_code": self._country, **settings}
        self._nodes.append(ap)
        ap.plug_into(_LAN, f"{address}/24")
        ap.start_hostapd()
        return ap

    def add_client(self, name: str, *, wpa_supplicant: str = "wpa_supplicant") -> Client:
        place = next(self._radios), self._vacant_address()
        client = Client(self._guest, self._folder, name, *place, wpa_supplicant)
        self._nodes.append(client)
        return client

    @contextmanager
    def traffic(self, client: Client, flow: Flow) -> Iterator[None]:
        port = str(next(self._ports))
        log = self._folder / f"{client.name}-downlink-{port}.log"
        with ExitStack() as stack:
            down = self._guest.start(*_SENDER, client.address, port, str(flow.down_mbps), log=log)
            stack.callback(down.stop)
            up = client.start(*_SENDER, _SERVER, port, str(flow.up_mbps), log=f"uplink-{port}.log")
            stack.callback(up.stop)
            down.wait_for("sending")
            up.wait_for("sending")
            yield

    def sniff(self, frames: int) -> Counter[tuple[int, str]]:
        """Count the next data frames on the air, by frequency and direction."""
        self._guest.run("ip", "link", "set", "hwsim0", "up")
        lines = self._guest.run(*_SNIFFER, str(frames)).splitlines()
        return Counter((int(mhz), direction) for mhz, direction in map(str.split, lines))

    def expect(self, places: dict[Client, AccessPoint]) -> None:
        """Wait until the coordinator has just these clients, each at that AP."""
        expected = {client.mac: ap.name for client, ap in places.items()}

        def agrees() -> None:
            for ap in set(places.values()):
                ap.agent.require_running()
            found = self.network.whereabouts()
            assert found == expected, f"the stations are at {expected}, not {found}"

        eventually(agrees)

    def expect_links(self, ap: AccessPoint) -> None:
        """Wait until the coordinator has this AP on its `channels`."""
        expected = [channel.as_link(link_id) for link_id, channel in enumerate(ap.channels)]

        def agrees() -> None:
            ap.agent.require_running()
            links = self.network.aps().get(ap.name, {}).get("links", ())
            announced = [{key: link[key] for key in expected[0]} for link in links]
            assert announced == expected, f"{ap.name} has the links {expected}, not {announced}"

        eventually(agrees)

    def expect_traffic(self, *clients: Client, flow: Flow) -> dict[str, list[dict]]:
        """Wait until two rounds have measured about this flow for each, and return the readings."""

        def measured() -> dict[str, list[dict]]:
            readings = self.network.measurements(2)
            for client in clients:
                assert len(readings.get(client.mac, ())) == 2, f"a round lacks {client.name}"
                flow.assert_total_roughly(readings[client.mac])
            return readings

        return eventually(measured)

    def start_plan(self) -> list[dict]:
        """Wait for advice that can be applied, apply it, and return its radios."""

        def applied() -> list[dict]:
            try:
                plan = self.network.call("POST", "/channel-plan/apply")
            except httpx.HTTPStatusError as error:
                if error.response.status_code == 409:
                    raise AssertionError(error) from None
                raise
            assert plan["under_way"], plan
            return plan["links"]

        return eventually(applied)

    def apply_plan(self, *aps: AccessPoint) -> None:
        """Apply the coordinator's advice, and wait until these APs have announced its channels."""
        links = self.start_plan()
        for ap in aps:
            own = sorted((x for x in links if x["ap"] == ap.name), key=lambda x: x["link_id"])
            ap.channels = tuple(_channel(link["band"], **link["proposed"]) for link in own)
            self.expect_links(ap)

    def close(self) -> None:
        for node in reversed(self._nodes):
            node.close()
        self._guest.run("ip", "link", "delete", _LAN)

    def _vacant_address(self) -> str:
        return f"{_SUBNET}.{10 + len(self._nodes)}"


def _channel(band: str, channel: int, width_mhz: int, center_channel: int | None) -> Channel:
    return Channel(band, channel, width_mhz, center_channel if width_mhz > 20 else None)
