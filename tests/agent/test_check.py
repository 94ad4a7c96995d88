"""`--check`, as a newcomer runs it."""

import pytest

from mlo_coordinator.cli import main
from mlo_coordinator.simulation.hostapd.profiles import STOCK, WPAD_BASIC
from mlo_coordinator.simulation.hostapd.wiphy import Interface
from tests.agent.rig import A, guarded_site, on
from tests.support import ok, refusing_port

OPERATOR_TOKEN = "a-token-that-is-long-enough-to-pass"


@pytest.fixture
def check(host, url, site, monkeypatch, capsys):
    """Returns the whole output, and the lines that report a failure."""
    monkeypatch.setattr("mlo_coordinator.agent.command.Host", lambda: host)

    def run(*flags, usual=("--coordinator", url, "--network", site.name, "--ap", "lobby")):
        with pytest.raises(SystemExit) as ended:
            main(["agent", "--check", *usual, *flags])
        output = capsys.readouterr().out
        failures = [line for line in output.splitlines() if line.startswith("FAIL")]
        assert ended.value.code == bool(failures)
        return output, failures

    return run


def test_it_shows_the_ap_and_changes_nothing(check, hostapd, site, profile):
    hostapd.clients[A].accept_mapping((1,))
    before = site.session(), site.get("/aps"), site.get("/events")
    output, failures = check()
    assert not failures
    assert f"the build is {profile.name}" in output
    assert "link 1: 5 GHz, channel 36, 80 MHz" in output
    steering = "steerable" if profile.can_request_mapping else "unsteerable"
    assert f"{A} on links [0, 1, 2], str, -50 dBm, {steering}" in output
    assert ("steering needs" in output) != profile.can_request_mapping
    assert "has not announced itself yet" in output
    assert not hostapd.changes
    assert (site.session(), site.get("/aps"), site.get("/events")) == before


@on(STOCK)
def test_each_failure_comes_with_its_remedy(check, hostapd, url):
    def failure(*flags, **usual):
        (line,) = check(*flags, **usual)[1]
        return line

    assert "the operator creates the network" in failure("--network", "other")
    assert "check --coordinator" in failure("--coordinator", f"{url}/elsewhere")
    with refusing_port() as port:
        assert "the service listens" in failure("--coordinator", f"http://127.0.0.1:{port}")
    assert "cannot read the token file" in failure("--token-file", f"{hostapd.path}.token")
    assert "required: --coordinator, --network, --ap" in failure(usual=())
    assert "is it running?" in failure("--ctrl", hostapd.path, "--ctrl", f"{hostapd.path}1")
    for status in hostapd.radios.values():
        status["state"] = "DISABLED"
    assert "enable a radio" in failure()


def test_it_says_what_a_channel_plan_could_use_and_which_flags_it_takes(check, hostapd):
    output, _ = check()
    assert "link 1 may use up to 160 MHz, on channels: 36 40 44 48 149 153 157 161 165\n" in output
    assert "not cleared of radar: 52 56" in output
    assert output.count("the driver surveys its channel") == 3
    assert "add --switch-channels" in output
    assert "add --scan" in output
    output, failures = check("--switch-channels", "--scan")
    assert "links [0, 1, 2] will follow a channel plan" in output
    assert not failures
    assert not hostapd.changes
    assert hostapd.wiphy.times.keys() == set(hostapd.frequencies_mhz)


@on(STOCK)
def test_it_says_why_a_radio_is_not_offered_a_channel_or_a_switch(check, hostapd, host):
    hostapd.wiphy.move_to_germany()
    hostapd.wiphy.driver, hostapd.settings["country3"] = "brcmfmac", "0x4f"
    hostapd.wiphy.interfaces = [Interface("mesh0", "mesh point", 2412, A)]
    host.write_files(hostapd)
    output, failures = check("--switch-channels")
    assert not failures
    assert "link 0 cannot be switched: it also carries a mesh interface, mesh0" in output
    assert "for indoor use only: 36 40 44 48 52 56 60 64\n" in output
    assert "link 2 cannot be switched: it has no channel to go to" in output
    assert "brcmfmac would tune the radio" in output
    assert "bss_load_update_period" not in output
    hostapd.wiphy.interfaces.append(Interface("sta0", "managed", 5180))
    assert len(check("--switch-channels")[1]) == 3


def test_it_says_what_moving_clients_takes_and_nothing_that_stops_wpad_basic(
    check, hostapd, host, profile
):
    hostapd.settings.clear()
    host.write_files(hostapd)
    output, failures = check("--move-clients")
    for setting in ("bss_transition=1", "rrm_beacon_report=1", "rrm_neighbor_report=1"):
        assert output.count(setting) == profile.has_wnm
    assert ["wpad-mbedtls" in line for line in failures] == [True] * (not profile.has_wnm)
    hostapd.settings |= {"bss_transition": 1, "rrm_beacon_report": 1, "rrm_neighbor_report": 1}
    host.write_files(hostapd)
    output, failures = check()
    assert not failures
    assert "with these settings" not in output
    assert ("add --move-clients" in output) == profile.has_wnm
    assert not hostapd.changes


@on(STOCK)
def test_a_missing_iw_fails_only_with_a_flag_that_needs_it(check, hostapd, host):
    host.installed.remove("iw")
    output, failures = check()
    assert "link 0 gets no channel plan: iw is not installed" in output
    assert not failures
    for flag in ("--switch-channels", "--scan"):
        assert ["iw is not installed" in line for line in check(flag)[1]] == [True] * 3


@on(WPAD_BASIC)
def test_a_failure_on_the_ap_does_not_hide_the_coordinator(check, hostapd, host):
    host.installed.clear()
    output, (failure,) = check()
    assert "wpad-mbedtls" in failure
    assert "the coordinator answers" in output


@on(STOCK)
def test_it_tells_a_good_token_from_a_missing_a_wrong_and_another_aps(check, hostapd, monkeypatch):
    with guarded_site(OPERATOR_TOKEN) as (url, site):
        site.configure()
        own, others = (ok(site.post(f"/aps/{ap}/token"))["token"] for ap in ("lobby", "hall"))
        for token, status in (("", "401"), ("wrong", "401"), (others, "403"), (own, None)):
            monkeypatch.setenv("MLO_AP_TOKEN", token)
            output, failures = check("--coordinator", url, "--network", site.name)
            assert [status in line and "/token" in line for line in failures] == [True] * bool(
                status
            )
            assert ("the token is accepted" in output) == (not status)
            assert own not in output
