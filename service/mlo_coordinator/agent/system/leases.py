"""The clients' host names, on an AP that is also their DHCP server."""

from .host import Host

# Where dnsmasq keeps its leases on OpenWrt, and elsewhere.
_LEASE_FILES = ("tmp/dhcp.leases", "var/lib/misc/dnsmasq.leases")
_LONGEST_NAME = 63
_NO_NAME = "*"


def host_names(host: Host) -> dict[str, str]:
    """Return the names by address. A client chooses its own, so an odd one is left out."""
    names = {}
    for file in _LEASE_FILES:
        for line in (host.read(host.root / file) or "").split("\n"):
            match line.split():
                case [_expiry, mac, _address, name, *_] if name != _NO_NAME:
                    if name.isprintable() and len(name) <= _LONGEST_NAME:
                        names[mac.lower()] = name
    return names
