"""Who gets how much of the air: a fluid model of CSMA with finite demand.

On a channel, every contender gets turns equally often, unless it wants fewer. A contender is a
station that sends, or an AP, which passes its turns round the stations that it has data for. A
turn carries one aggregate, so a slow station's turn is long and costs everybody.

The unknown is each AP link's *pace*: the turns a second that a contender there can have. It is
raised, from the value it has with everyone saturated, until the airtime that the link hears fills
what the neighbours leave. In shapes, B counts allocations, A APs, S stations and L links.
"""

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor import phy
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.traffic import Carried, Traffic

_STEPS = 16
# A pace at which any station is offered the whole link.
_UNHINDERED_PACE = 1e5
_TINY = 1e-12


def carried(layout: Layout, traffic: Traffic, mapped: Bools) -> Carried:
    mbps, phy_mbps = link_mbps(layout, traffic, mapped), layout.phy_mbps(traffic.uplink)
    airtime = mbps / np.maximum(phy_mbps * layout.efficiency, _TINY)
    return Carried(mbps, airtime, np.broadcast_to(phy_mbps, mbps.shape))


def link_mbps(layout: Layout, traffic: Traffic, mapped: Bools) -> Floats:
    """Each station's throughput on each link, (B, S, L), under the mappings `mapped`, (B, S, L)."""
    mbps, active = np.zeros(mapped.shape), traffic.demand_mbps > 0
    phy_mbps = np.maximum(layout.phy_mbps(traffic.uplink)[active], _TINY)
    used = layout.used(mapped)[:, active]
    ap, uplink, demand_mbps = layout.ap[active], traffic.uplink[active], traffic.demand_mbps[active]
    switches = (layout.emlsr[active] & (used.sum(axis=2) > 1))[..., None]

    efficiency = layout.efficiency[active]
    alone_mbps = phy_mbps * efficiency * np.where(switches, layout.constants.emlsr_efficiency, 1)
    turn_s = phy.aggregate_s(phy_mbps, layout.constants) / efficiency
    wanted_turn_s = turn_s * used
    # (A, S): sums over each AP's stations, by direction.
    member = np.arange(len(layout.free))[:, None] == ap
    sends, receives = (member & uplink).astype(float), (member & ~uplink).astype(float)
    hears = layout.contends.astype(float)
    senders, senders_turn_s = sends @ used, sends @ wanted_turn_s

    def heard(by_ap: Floats) -> Floats:
        return np.asarray(np.einsum("acl,bcl->bal", hears, by_ap))

    # How many stations the AP's turns go round, and how many contenders a link hears.
    queue = np.maximum(receives @ used, 1)
    contenders = heard(senders + (receives @ used > 0))
    cycle_s = heard(senders_turn_s + receives @ wanted_turn_s / queue)
    pace = np.minimum(_usable(layout, contenders) / (cycle_s + _TINY), _UNHINDERED_PACE)
    for _ in range(_STEPS):
        usable = _usable(layout, contenders)
        own_pace = np.where(uplink[:, None], pace[:, ap], (pace / queue)[:, ap])
        offered = np.minimum(own_pace * wanted_turn_s, usable[:, ap])
        airtime = _taken(offered, alone_mbps, demand_mbps, switches)

        turns = airtime / turn_s
        ap_turns, ap_airtime = receives @ turns, receives @ airtime
        busy = ap_airtime + sends @ airtime
        # Another AP's link takes no more of this one's air than it could at this one's pace.
        saturated_s = senders_turn_s + ap_airtime / (ap_turns + _TINY)
        taken = np.minimum(busy[:, None], pace[:, :, None] * saturated_s[:, None])
        load = np.einsum("acl,bacl->bal", hears, taken)
        queue = np.maximum(queue * ap_turns / pace, 1)
        contenders = heard((ap_turns + sends @ turns) / pace)
        room = usable / (load + _TINY)
        pace = np.minimum(pace * room, _UNHINDERED_PACE)
    # The last step may leave a link slightly overfull.
    mbps[:, active] = airtime * np.minimum(room, 1)[:, ap] * alone_mbps
    return mbps


def _usable(layout: Layout, contenders: Floats) -> Floats:
    """(B, A, L): the share of the time that neither neighbours nor collisions take."""
    return layout.free / (1 + layout.constants.collision_cost * np.maximum(contenders - 1, 0))


def _taken(offered: Floats, alone_mbps: Floats, demand_mbps: Floats, switches: Bools) -> Floats:
    """The airtime that stations take of what they are offered, (B, S, L).

    An EMLSR client divides its one radio's time in proportion to what each link would yield. A
    station that needs less than it can have takes the same part of every link's offer.
    """
    yields = offered * alone_mbps
    radio_time = yields / (yields.sum(axis=2, keepdims=True) + _TINY)
    airtime = np.where(switches, np.minimum(offered, radio_time), offered)
    possible_mbps = (airtime * alone_mbps).sum(axis=2) + _TINY
    return np.asarray(airtime * np.minimum(demand_mbps / possible_mbps, 1)[..., None])
