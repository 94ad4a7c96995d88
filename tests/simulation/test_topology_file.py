"""What a person who writes a topology file by hand is told."""

import json
import re

import pytest

from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation import topology_file
from tests.support import ROOT

LINK = {"link_id": 0, "band": "5", "channel": 36}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "it is empty"),
        (b'{"aps": {', "it ends too early"),
        (b'{\n// the lobby\n"aps": {}}', "line 2 has '// the lobby'; remove comments"),
        (b"```json\n{}\n```", "remove comments and code fences"),
        (b'{"aps": {},\n}', "remove the comma after the last item"),
        (b"{'aps': {}}", "at column 2: expecting property name enclosed in double quotes"),
        ('{"aps": {"café": {}}}'.encode("cp1252"), "save it as UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"aps": [{"name": "x"}], "stations": []}', 'by name, as in {"aps": {"NAME"'),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_slip_in_the_json_is_named(tmp_path, content, message):
    (path := tmp_path / "site.json").write_bytes(content)
    with pytest.raises(SetupError, match=re.escape(message)):
        topology_file.load(path)


def test_what_would_be_silently_misread_gets_one_warning(tmp_path, caplog):
    links = [{"link_id": 0, "rssi": -50, "conflicts": ["b", "ghost"]}]
    aps = {
        "x": {"links": [LINK | {"width": 80}], "stations": [{"id": "a"}]},
        "y": {"links": [LINK], "stations": [{"id": s, "links": links} for s in "ab"]},
    }
    (path := tmp_path / "site.json").write_text(json.dumps({"aps": aps}))
    assert [station.ap for station in topology_file.load(path).stations] == ["y", "y"]
    assert [message.removeprefix(f"{path}: ") for message in caplog.messages] == [
        "the unknown field 'width' is ignored; did you mean 'width_mhz'?",
        "the unknown field 'rssi' is ignored; did you mean 'rssi_dbm'?",
        "both 'x' and 'y' list 'a', which is put on 'y'",
        "the conflict with 'ghost' is ignored, because no AP lists that station",
    ]


def test_the_manuals_file_gets_no_warning(caplog):
    assert len(topology_file.load(ROOT / "docs/topology.json").stations) == 4
    assert not caplog.messages
