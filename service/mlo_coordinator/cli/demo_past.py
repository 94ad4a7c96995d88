"""The days before the demo began: ordinary ones, with a few troubles that a school would know."""

from dataclasses import replace
from datetime import datetime
from itertools import cycle
from random import Random

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases.replay import replay
from mlo_coordinator.coordination.watch import Watch
from mlo_coordinator.domain.details import ApDetails, Bss
from mlo_coordinator.domain.findings import FindingKind
from mlo_coordinator.domain.network import Announcement
from mlo_coordinator.monitoring.liveness import Contact
from mlo_coordinator.monitoring.observations import Radio
from mlo_coordinator.simulation.days import DAY_S, HOUR_S, Days, Device, Trouble
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Network, Station

_STEP_S = 300
_ROOMS = "Room 4", "Library", "Staff room", "Science lab", "Room 7", "Hall", "Canteen", "Office"
_DEVICES = "laptop", "tablet", "chromebook", "phone"
_NEIGHBOURS = {Band.GHZ_2_4: 0.3, Band.GHZ_5: 0.12, Band.GHZ_6: 0.03}
_GYM = AccessPoint("gym", (), ())
_GYM_DETAILS = ApDetails({0: (Bss("02:ff:00:00:00:01", "gym"),)}, name="Gym")
_GYM_SILENT_S = 47 * 60


def add_past(coordinator: Coordinator, name: str, network: Network, days: int, seed: int) -> None:
    """Give a network that has no AP yet the history of these APs and stations, and their names.

    It also gets an AP in the gym, which has died and stays offline.
    """
    now = coordinator.clock()
    site = _site(network, now, Random(seed))
    _name_devices(replace(coordinator, clock=lambda: now - days * DAY_S), name, network)
    times = (now - _STEP_S * back for back in range(days * DAY_S // _STEP_S, 0, -1))
    calls = (call for at in times for call in site.step(at, _STEP_S))
    replay(replace(coordinator, clock=lambda: now - _STEP_S), name, calls, site)
    with coordinator.changing(name) as state:
        # The live network is another simulation, and what was usual in this one would mislead.
        watch = Watch(state)
        watch.monitor.aps.clear()
        watch.monitor.clients.clear()
        watch.roll_up()
        state.rows.save_announcement(Announcement(_GYM, details=_GYM_DETAILS))
        state.rows.monitor.save_contact(_GYM.name, Contact.first(now - _GYM_SILENT_S, _STEP_S))


def _name_devices(coordinator: Coordinator, name: str, network: Network) -> None:
    with coordinator.changing(name) as state:
        for ap, room in zip(network.aps, _ROOMS, strict=False):
            state.rows.devices.give_name(ap.name, room)
        for number, (station, kind) in enumerate(zip(network.stations, cycle(_DEVICES)), start=1):
            state.rows.devices.give_name(station.id, f"{kind}-{number:02}")


def _site(network: Network, now: float, rng: Random) -> Days:
    aps = {ap.name: {link.id: _radio(link.channel) for link in ap.links} for ap in network.aps}
    devices = [
        Device(x.id, home, x.unrestricted, rng.uniform(-62, -46), is_sensor=_is_sensor(x))
        for x, home in zip(network.stations, cycle(aps))
    ]
    offset = datetime.fromtimestamp(now).astimezone().utcoffset()
    offset_s = offset.total_seconds() if offset else 0.0
    # Days are counted back from the last school day that has ended.
    midnight = (now + offset_s - 16 * HOUR_S) // DAY_S * DAY_S - offset_s
    rooms = list(aps)
    people = [device.id for device in devices if not device.is_sensor] or [devices[0].id]
    script = (
        (FindingKind.RADIO_CONGESTED, rooms[0], 0, 10, 1.0),
        (FindingKind.STICKY_CLIENT, people[0], 0, 13, 1.5),
        (FindingKind.AP_OFFLINE, rooms[1 % len(rooms)], 1, 11.5, 0.7),
        (FindingKind.CLIENT_RECONNECTING, people[-1], 1, 9, 0.8),
        (FindingKind.THROUGHPUT_DROP, rooms[2 % len(rooms)], 2, 14, 1.2),
    )
    troubles = []
    for kind, subject, days_back, hour, hours in script:
        since = midnight - days_back * DAY_S + hour * HOUR_S
        troubles.append(Trouble(kind, subject, since, since + hours * HOUR_S, 0.8))
    return Days(aps, devices, troubles, rng, offset_s)


def _radio(channel: Channel) -> Radio:
    return Radio(channel.band, channel.primary, channel.width_mhz, 0.0, _NEIGHBOURS[channel.band])


def _is_sensor(station: Station) -> bool:
    return all(link.channel.band is Band.GHZ_2_4 for link in station.links)
