"""A floor from a file of measured signals."""

import numpy as np
import pytest

from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor import signal_file
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.roaming import downlink_dbm
from mlo_coordinator.simulation.floor.signal_file import read_survey
from mlo_coordinator.simulation.floor.world import Floor

pytestmark = pytest.mark.one_database

NAN = np.nan
PLAIN = "place,x,y,lobby@2.4,lobby@5,hall\ndesk,0,0.5,-40,-48.6,\ndoor,12,0,-70,,-45\n"
SOD_COLUMNS = "ECoord,NCoord,FloorID,BuildingID,SceneID,UserID,PhoneID,SampleTimes"


@pytest.fixture
def file(tmp_path):
    def written(content):
        path = tmp_path / "signals.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return written


def corridor(*, coordinates=True):
    """Five APs, 20 m apart, with a place every 2 m."""
    rows = [["x", "y", *(f"ap{n}" for n in range(5))]]
    for x_m in range(0, 81, 2):
        dbm = -32 - 40 * np.log10(np.abs(x_m - 20 * np.arange(5)).clip(1))
        rows.append([x_m, 0, *dbm.round()])
    return "\n".join(",".join(map(str, row[0 if coordinates else 2 :])) for row in rows)


def floor_on(path, **parameters):
    return Floor(MIXES["people"].changed({"signals": path, **parameters}), 1)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN + "Average,6,0.25,-55,-48.6,-45\n",
        PLAIN.replace("place,", "remarks,"),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Survey of the office\n\n" + PLAIN.replace("\n", ",,\n\n"),
        PLAIN.replace("desk", "café").encode("cp1252"),
        PLAIN.replace("-48.6,", "\N{MINUS SIGN}48.6 dBm,N/A").replace(",,", ",100,"),
        PLAIN.replace("x,y,lobby@2.4", 'X (m), Y (m), "Lobby @ 2.4 GHz"').replace(",,", ",-105,"),
    ],
)
def test_the_usual_ways_to_save_a_table_give_the_same_survey(file, content):
    survey = read_survey(file(content))
    expected = [[[-40, -48.6, NAN], [NAN, NAN, NAN]], [[-70, NAN, NAN], [NAN, -45, NAN]]]
    assert np.array_equal(survey.dbm, expected, equal_nan=True)
    assert survey.places_m.tolist() == [[0, 0.5], [12, 0]]


def test_the_syl_files_have_one_band_after_the_other_and_repeat_each_place(file):
    header = ",".join(f"MAC{100 - n}" for n in range(46))
    samples = [[-50] * 23 + [-60] * 23, [-54] * 23 + [100] * 23]
    rows = [",".join(map(str, [*dbm, 19.03, 20.05, 4, 3, 1, 1, 1, 1])) for dbm in samples]
    survey = read_survey(file("\n".join([f"{header},{SOD_COLUMNS}", *rows])))
    assert np.array_equal(survey.dbm, [[[-52, -60, NAN]] * 23], equal_nan=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it has no signals"),
        ("a,b\n", "it has no signals"),
        ("-40,-50\n-41,-51\n", "line 1 has numbers, and no header"),
        ("x,y\n1,2\n", "line 1 names no AP"),
        ("x,a\n1,-40\n", "one column x and one column y"),
        ("a,a@5\n-40,-41\n", "two columns for 'a' on 5 GHz"),
        ("a@60\n-40\n", "'a@60' names no band"),
        ("a,b\n-40,-50\n-40,strong\n", "line 3, column 'b': 'strong' is not a signal in dBm"),
        ("a,b\n-40,55\n", "line 2, column 'b': '55' is not a signal in dBm"),
        ("a,b\n-40,-50\n-40\n", "line 3 has 1 cells, and the header has 2"),
        ("a,b\n-40,-50,-60\n", "line 2 has 3 cells, and the header has 2"),
        ("x,y,a\n1,,-40\n", "column 'y': '' is not a coordinate"),
        ("a,b\n100,100\n", "no AP is heard"),
        ("a,b\n-95,-96\n", "no place in the file of signals has an AP at -75 dBm"),
        (f"MAC1,{SOD_COLUMNS}\n-40,1,1,1,1,1,1,1,1\n", "only the files with SYL_AP"),
        (b"PK\x03\x04\x14\0", "save the sheet as CSV"),
        (b"\x89PNG\0", "it is not text"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(file, content, message):
    with pytest.raises(SetupError, match=message):
        floor_on(file(content))


def test_a_file_that_is_missing_or_too_large_is_refused(file, tmp_path, monkeypatch):
    with pytest.raises(SetupError, match=r"cannot read .*: No such file"):
        read_survey(str(tmp_path / "none.csv"))
    with pytest.raises(SetupError, match="the limits are 1,000 APs"):
        read_survey(file(",".join(f"ap{n}" for n in range(1001)) + "\n-40"))
    monkeypatch.setattr(signal_file, "MAX_BYTES", 10)
    with pytest.raises(SetupError, match="it is larger than"):
        read_survey(file(PLAIN))


def test_clients_have_the_measured_signals_and_the_other_bands_follow_them(file):
    floor = floor_on(file(PLAIN), vary=1)
    assert (floor.mix.aps, floor.mix.stations) == (2, 6)
    heard = {tuple(x) for x in downlink_dbm(floor.layout).reshape(6, -1).round().tolist()}
    assert heard == {(-40, -49, -50, -110, -110, -110), (-70, -77, -78, -38, -45, -46)}


@pytest.mark.parametrize("coordinates", [True, False])
@pytest.mark.parametrize("physics", ["fluid", "turns"])
def test_a_measured_floor_plays_with_or_without_coordinates(file, coordinates, physics):
    floor = floor_on(file(corridor(coordinates=coordinates)), physics=physics, walk_rounds=2)
    aps_m = floor.layout.building.places_m[:5]
    assert np.linalg.norm(aps_m - aps_m[0], axis=1) == pytest.approx([0, 20, 40, 60, 80], abs=1)
    for _ in range(3):
        readings = floor.play({})
    assert sum(reading.throughput_mbps for reading in readings.values()) > 100


def test_thinning_keeps_aps_that_are_far_apart_and_the_places_that_they_cover(file):
    path = file(corridor())
    layout = floor_on(path, aps=2, stations=50).layout
    assert np.ptp(layout.building.places_m[:2, 0]) >= 40
    assert downlink_dbm(layout)[..., 0].max(axis=1).min() >= -75
    with pytest.raises(SetupError, match="aps is 6, and the file of signals has only 5"):
        floor_on(path, aps=6)
