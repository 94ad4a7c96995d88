"""The site that most cases start from."""

from tests.radio.access_point import CONTROL_SOCKET, Channel
from tests.radio.premises import Site


class Office:
    """Two APs of one SSID, each with a client. One agent is given its socket, and one is not."""

    def __init__(self, site: Site) -> None:
        self.lobby = site.add_ap("lobby", Channel("2.4", 6))
        self.hall = site.add_ap("hall", Channel("5", 44, width_mhz=80, center=42))
        self.phone, self.laptop = site.add_client("phone"), site.add_client("laptop")
        self.places = {self.phone: self.lobby, self.laptop: self.hall}
        """Where each client begins."""
        for client, ap in self.places.items():
            client.join(ap)
        self.lobby.start_agent("--ctrl", CONTROL_SOCKET)
        self.hall.start_agent()
        site.expect(self.places)
