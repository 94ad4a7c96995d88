"""Shell scripts stand in for the compiler and the scenario, so none of this needs ns-3."""

from dataclasses import replace
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from mlo_coordinator.bench.ns3 import channels, clients, loop, program, through_api
from mlo_coordinator.bench.ns3.band import Ns3Band
from mlo_coordinator.bench.ns3.program import Ns3Error
from mlo_coordinator.bench.ns3.scene import Delivery, Flow, description, parse
from mlo_coordinator.bench.ns3.world import Ns3World
from mlo_coordinator.bench.session import Bench
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.wifi.network import Position

ALLOCATION = ((0, 2), (1,))
FLOWS = [Flow(0, (0, 2)), Flow(1, (1,))]


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def layout():
    return scenarios.paper(2, np.random.default_rng(1)).network


def test_the_description_gives_the_physics_and_every_device(layout):
    placed = layout.with_stations(lambda s: replace(s, ap="ap3", position=Position(8, 1.5)))
    scene = Ns3World(placed, Path("unused")).scene
    records = description(scene, [Flow(1, (0, 2), uplink=False, demand_mbps=12.5)]).splitlines()
    assert records[:7] == [
        *(f"link {band} yans" for band in ("2.4", "5", "6")),
        *["ap 20.0 1 20 0 36 20 0 37 20 0"] * 3,
        "station 20.0 2 0,2 down 12.5",
    ]
    assert records[10] == "place 3 8.0000 1.5000"
    # Six pairs of four devices. The last are 1.65 m apart.
    assert (len(records), records[-1]) == (7 + 4 + 6, "loss 2 3 48.76 55.13 56.72")


@pytest.mark.parametrize("link_set", [(), (3,)])
def test_an_illegal_link_set_never_reaches_ns3(layout, link_set):
    with pytest.raises(ValueError, match="cannot use"):
        Ns3World(layout, Path("unused")).measure(((0,), link_set), np.random.default_rng(1))


def test_output_becomes_station_totals():
    output = "81.5 9 0 12 86 103 129\n0 0 2 0 17 34 51\n"
    assert parse(output, FLOWS) == [Delivery(81.5, 129), Delivery(0, 34)]


@pytest.mark.parametrize(
    ("output", "complaint"),
    [
        ("81.5 12 0 9 9 9 9\n", "each of 2 stations"),
        ("81.5 12 0 9 9 9 9\nassert failed\n", "unreadable"),
        ("81.5 12 0 9 9 9 9\n\n", "unreadable"),
        ("81.5 12 0 9 9 9 9\n40 1 7 0 9 9 9\n", r"links \(1,\) sent on \(0, 1\)"),
        ("81.5 12 0 9 9 9 9\n0 0 0 0 9 9 9\n", r"sent on \(\)"),
    ],
)
def test_a_doubtful_run_is_refused(output, complaint):
    with pytest.raises(Ns3Error, match=complaint):
        parse(output, FLOWS)


def test_the_search_is_told_only_the_rssi(layout):
    network = Ns3World(layout, Path("unused")).network
    assert all(device.position is None for device in (*network.aps, *network.stations))
    assert all(one.link.conflicts is None for one in network.transmitters)
    rssi_dbm = [one.link.rssi_dbm for one in network.transmitters]
    assert rssi_dbm == [one.link.rssi_dbm for one in layout.transmitters]


def test_a_round_passes_its_durations_and_a_run_number_from_the_generator(layout, tmp_path):
    echo = script(tmp_path / "scenario", 'echo "$1 1 0 1 9 9 9"; echo "$2$3 0 1 0 9 9 9"')
    world, rng = Ns3World(layout, echo, measure_s=7), np.random.default_rng(1)
    first, second = world.measure(ALLOCATION, rng), world.measure(ALLOCATION, rng)
    assert first[1].total_mbps == 0.057  # 0.05 s of warm-up for two stations, then 7
    assert second != first == world.measure(ALLOCATION, np.random.default_rng(1))


def test_a_failed_run_says_why(layout, tmp_path):
    failing = script(tmp_path / "scenario", "echo station 1 did not associate >&2; exit 1")
    with pytest.raises(Ns3Error, match="status 1: station 1 did not associate"):
        Ns3World(layout, failing).measure(ALLOCATION, np.random.default_rng(1))
    with pytest.raises(Ns3Error, match="could not be run"):
        Ns3World(layout, tmp_path / "gone").measure(ALLOCATION, np.random.default_rng(1))


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    """An installed ns-3, an empty cache, and nothing on PATH but `tmp_path`."""
    installed = SimpleNamespace(version="3.44.post0", locate_file=tmp_path.joinpath)
    monkeypatch.setattr(metadata, "distribution", lambda name: installed)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path))
    return installed


def test_missing_ns3_says_how_to_install_it(monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", absent)
    with pytest.raises(Ns3Error, match="pip install --no-deps"):
        Ns3World.paper(2, np.random.default_rng(1))


def test_another_version_of_ns3_is_refused(wheel):
    wheel.version = "3.42"
    with pytest.raises(Ns3Error, match=r"3\.44, not 3\.42"):
        program.compiled()


@pytest.mark.usefixtures("wheel")
def test_a_missing_compiler_is_named():
    with pytest.raises(Ns3Error, match=r"needs g\+\+"):
        program.compiled()


@pytest.mark.usefixtures("wheel")
def test_the_scenario_is_compiled_once_against_the_wheel(tmp_path):
    compiler = script(tmp_path / "g++", 'echo "$@" > "$3"')
    executable = program.compiled()
    assert executable.parent == tmp_path / "cache" / "mlo-coordinator"
    assert f"-Wl,-rpath,{tmp_path}/ns3/lib64 -lns3.44-wifi" in executable.read_text()
    compiler.unlink()
    assert program.compiled() == executable


@pytest.mark.usefixtures("wheel")
def test_a_failed_compilation_leaves_nothing_in_the_cache(tmp_path):
    script(tmp_path / "g++", 'echo half > "$3"; echo no such header >&2; exit 1')
    with pytest.raises(Ns3Error, match="no such header"):
        program.compiled()
    assert not any((tmp_path / "cache" / "mlo-coordinator").iterdir())


@pytest.fixture
def runs(monkeypatch):
    """The commands given to a stand-in, where a station gets 12 Mbit/s over its number of links."""
    commands = []

    def scenario(command, stdin):
        commands.append(command)
        stations = [line.split()[3] for line in stdin.splitlines() if line.startswith("station")]
        return "".join(
            f"{12 / len(ids.split(','))} {' '.join(str(ids.count(x)) for x in '012')} 99 99 99\n"
            for ids in stations
        )

    monkeypatch.setattr(program, "compiled", lambda: Path("scenario"))
    monkeypatch.setattr(program, "run", scenario)
    return commands


def test_through_the_api_the_yardsticks_are_runs_of_their_own(runs, tmp_path):
    (table,) = through_api.ns3_uplink(Bench(tmp_path, layouts=1, run_rounds=3))
    rows = {row["Controller"]: row for row in table.rows}
    assert (rows["none"]["Mbit/s"], rows["round-robin"]["Total"]) == (12 * 4, "3.000")
    assert 1 <= float(rows["coordinator"]["Total"]) <= 3
    assert len({command[1] for command in runs}) == len(runs) > 3


@pytest.mark.usefixtures("runs")
def test_idle_stations_count_for_nothing_in_the_downlink(tmp_path):
    (table,) = through_api.ns3_downlink(Bench(tmp_path, layouts=1, run_rounds=2))
    none, coordinator = table.rows
    assert (none["Total"], none["Slowest, Mbit/s"]) == ("1.000", 4)
    assert coordinator["Worst-hit station keeps"] >= 1
    assert "It claims" in coordinator.keys() - none.keys()


def test_the_claim_is_given_as_a_ratio_like_the_truth():
    gain = SimpleNamespace(low=-0.014, estimate=0.039, high=0.063)
    assert through_api._claim(gain) == {"It claims": "1.039 (0.986 to 1.063)"}


def test_the_experiment_judges_each_method_on_fresh_runs(runs, monkeypatch, tmp_path):
    monkeypatch.setattr(loop, "STATIONS", (12,))
    layouts, means = loop.ns3(Bench(tmp_path, layouts=1, run_rounds=3))
    assert layouts.rows[0]["all links on"].mean == 12 * 4
    gains = {row["Method"]: row["Gain over all links on"] for row in means.rows}
    assert (gains["all links on"], gains["round-robin"], gains["guided-bai-mcts"]) == (0, 2, 2)
    searching, judging = ({command[1] for command in part} for part in (runs[:6], runs[6:]))
    assert len(runs) == 2 * 3 + 5 * len(judging)
    assert not searching & judging


def test_a_radio_surveys_and_scans_the_others_and_not_itself():
    band, plan = Ns3Band(channels.SETUP, 1, Path("unused")), channels.PLANS["partly shared"]
    report = band.radio_report(0, plan, [0.5, 0.1, 0.2, 0.4])
    assert report.utilisation.share == pytest.approx(0.5, abs=0.04)
    survey = {number: mean.share for number, mean in report.survey.items()}
    assert survey == pytest.approx({36: 0.3, 40: 0.3, 44: 0.4, 48: 0}, abs=0.04)
    assert [(x.channel, x.width_mhz) for x in report.neighbours] == [(36, 40), (36, 40), (44, 20)]


def test_each_channel_plan_is_predicted_and_then_measured_afresh(monkeypatch, tmp_path):
    run_numbers = []

    def scenario(command, stdin):
        """A station gets its AP's width, over the number of APs with that centre."""
        run_numbers.append(command[1])
        records = [line.split() for line in stdin.splitlines()]
        assert (records[0], records[-1]) == (["link", "5", "spectrum"], ["airtime"])
        centres, widths = zip(*(x[2:4] for x in records if x[0] == "ap"), strict=True)
        aps = [int(x[2]) for x in records if x[0] == "station"]
        lines = [f"{int(widths[ap]) / centres.count(centres[ap])} 9 99\n" for ap in aps]
        return "".join(lines) + "0.3 0.3 0.3 0.3 \n"

    monkeypatch.setattr(program, "compiled", lambda: Path("scenario"))
    monkeypatch.setattr(program, "run", scenario)
    (table,) = channels.ns3_channels(Bench(tmp_path, run_rounds=2))
    rows = {row["Plan"]: row for row in table.rows}
    fixed = ("one narrow channel", "one channel", "narrow and apart", "one wide channel")
    assert [rows[name]["Measured"] for name in fixed] == pytest.approx([0.5, 1, 1.5, 2])
    assert rows["one narrow channel"]["Predicted"] < rows["one channel"]["Predicted"] == 1
    assert rows["advice"]["Predicted"] > 1 < rows["advice"]["Measured"]
    assert 0 < float(table.title.split()[-1]) <= 1
    assert len(set(run_numbers)) == len(run_numbers) == 2 + 2 * len(rows)


def test_the_advised_clients_move_and_are_then_measured_afresh(monkeypatch, tmp_path):
    associations = []

    def scenario(command, stdin):
        """The stations of a radio share 100 Mbit/s."""
        radios = [tuple(x.split()[2:4]) for x in stdin.splitlines() if x.startswith("station")]
        associations.append(radios)
        lines = [
            f"{100 / radios.count(own)} {' '.join(str(own[1].count(x)) for x in '012')} 143 143 143"
            for own in radios
        ]
        return "\n".join([*lines, "0.5 " * 12])

    monkeypatch.setattr(program, "compiled", lambda: Path("scenario"))
    monkeypatch.setattr(program, "run", scenario)
    (table,) = clients.ns3_clients(Bench(tmp_path, first_seed=1, layouts=1, run_rounds=12))
    (row,), before, after = table.rows, associations[0], associations[-1]
    assert row["Advised"] == row["Moved"] > 0
    assert before != after
    assert float(row["ns-3"]) == pytest.approx(len(set(after)) / len(set(before)), abs=0.001)
    assert float(row["Predicted"].split()[0]) > 1
