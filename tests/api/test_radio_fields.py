"""What a topology's link says of power limits, radar channels and its uplink."""

from mlo_coordinator.schemas.topology import Topology


def announced(**fields):
    link = {"link_id": 0, "band": "5", "channel": 36} | fields
    return Topology.model_validate({"links": [link], "stations": []})


def test_the_fields_survive_the_way_there_and_back():
    topology = announced(
        channel_power=[{"channel": 5745, "max_dbm": 13}, {"channel": 36, "max_dbm": 23}],
        radar_channels=[104, 5500, 100],
        uplink_bssid="02-00-00-00-01-0A",
    )
    reports = topology.radio_reports()
    assert reports[0].channel_power == {36: 23, 149: 13}
    assert reports[0].radar_channels == (100, 104)
    assert reports[0].uplink_bssid == "02:00:00:00:01:0a"
    assert Topology.of(topology.access_point("ap1"), reports).radio_reports() == reports


def test_an_odd_entry_costs_only_itself_and_the_lower_of_two_limits_counts():
    limits = [{"channel": 36, "max_dbm": dbm} for dbm in (20, "full", 23, 900)]
    topology = announced(channel_power=limits, radar_channels=[52, "DFS", 7], uplink_bssid=True)
    report = topology.radio_reports()[0]
    assert (report.channel_power, report.radar_channels) == ({36: 20}, (52,))
    assert {part.field.removeprefix("links[0].") for part in topology.ignored} == {
        *("channel_power[1]", "channel_power[3]", "radar_channels[1]", "radar_channels[2]"),
        "uplink_bssid",
    }
