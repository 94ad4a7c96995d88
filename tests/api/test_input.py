"""Input as agents really write it is understood, and anything else is refused by name."""

import copy
import json
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mlo_coordinator.api.middleware import json_body
from mlo_coordinator.search.settings import Objective, Strategy
from tests.support import LINKS, Site, all_rows, assert_problem, measured, ok, topology

MAC, OTHER = "02:00:00:00:00:0a", "02:00:00:00:00:0b"
ABSENT = object()

SETTINGS = {"objective": "throughput", "epsilon": 0.02, "seed": 1, "round_timeout_s": 120}
TOPOLOGY = topology(
    {
        "id": MAC,
        "position": {"x": 1, "y": 2},
        "links": [
            {"link_id": 1, "rssi_dbm": -52, "conflicts": [OTHER]},
            {"link_id": 2, "conflicts": []},
        ],
    },
    OTHER,
)
REPORT = {
    "round": 1,
    "stations": [
        {"id": MAC, "throughput_mbps": 61.5, "links": [{"link_id": 2, "throughput_mbps": 61.5}]},
        {"id": OTHER, "throughput_mbps": 40},
    ],
}
REQUESTS = {
    "settings": ("PUT", "", SETTINGS),
    "topology": ("POST", "/aps/ap1/topology", TOPOLOGY),
    "report": ("POST", "/aps/ap1/reports", REPORT),
}


def changed(kind, field, value):
    """The clean body as JSON, with the field that an error would call `field` replaced."""
    body = parent = json.loads(json.dumps(REQUESTS[kind][2]))
    *steps, last = (int(s) if s.isdigit() else s for s in re.findall(r"\w+", field))
    for step in steps:
        parent = parent[step]
    if value is ABSENT:
        del parent[last]
    else:
        parent[last] = copy.deepcopy(value)
    return json.dumps(body)


def fields_of(value, path=""):
    if isinstance(value, dict | list):
        for step, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield f"{path}.{step}"
            yield from fields_of(child, f"{path}.{step}")


def send(site, kind, content=None, **options):
    method, route, clean = REQUESTS[kind]
    content = json.dumps(clean) if content is None else content
    return site.http.request(method, site.path + route, content=content, **options)


def announced(http):
    site = Site(http)
    site.configure()
    site.announce("ap1", TOPOLOGY)
    return site


def stored_by(http, **contents):
    """The replies to the three requests, and every row that they leave."""
    site = Site(http, "same")
    replies = [ok(send(site, kind, contents.get(kind))) for kind in REQUESTS]
    # Without the network's id, which PostgreSQL does not give out twice.
    rows = sorted((table, row.partition(",")[2]) for table, row in all_rows(http))
    http.delete(site.path)
    return replies, rows


@pytest.fixture
def site(shared_http):
    site = announced(shared_http)
    yield site
    shared_http.delete(site.path)


EQUIVALENT = [
    *(
        (kind, field, spelling)
        for kind, field in (("topology", "stations[0].id"), ("report", "stations[0].id"))
        for spelling in (MAC.upper(), "02-00-00-00-00-0A", "0200.0000.000a", f" {MAC}\n")
    ),
    ("topology", "stations[0].links[0].conflicts", [OTHER.upper(), OTHER.replace(":", "-")]),
    *(("topology", "links[1].band", band) for band in (5, 5.0, "5GHz", "5g", "5 GHz")),
    *(("topology", "links[0].band", band) for band in (2.4, "2.4GHz", "2g")),
    *(("topology", f"links[0].{name}", None) for name in ("width_mhz", "center_channel")),
    *(("topology", f"stations[1].{name}", None) for name in ("max_links", "steerable", "links")),
    ("topology", "position", None),
    ("topology", "links[1].center_channel", 42),
    ("topology", "links[1].channel", "36"),
    ("topology", "links", LINKS[::-1]),
    ("topology", "stations", TOPOLOGY["stations"][::-1]),
    ("topology", "stations[1].links", {}),
    ("topology", "stations[0].links[1].conflicts", {}),
    *(("topology", "stations[0].links[1].rssi_dbm", idle) for idle in (None, 0, -105)),
    ("topology", "firmware", "24.10"),
    *(("report", f"stations[1].{name}", None) for name in ("applied", "backlogged", "links")),
    ("report", "duration_s", None),
    ("report", "stations[1].links", {}),
    ("report", "round", 1.0),
    ("settings", "strategy", None),
]


def test_equivalent_forms_give_the_same_replies_and_rows(shared_http, subtests):
    clean = stored_by(shared_http)
    other = stored_by(shared_http, topology=changed("topology", "links[0].channel", 6))
    assert other != clean
    for kind, field, value in EQUIVALENT:
        with subtests.test(f"{kind} {field}={value!r}"):
            assert stored_by(shared_http, **{kind: changed(kind, field, value)}) == clean
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be"):
        with subtests.test(encoding):
            bodies = {kind: json.dumps(r[2]).encode(encoding) for kind, r in REQUESTS.items()}
            assert stored_by(shared_http, **bodies) == clean


def test_the_content_type_does_not_matter(site):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert ok(send(site, "report", headers=form))["outcome"] == "advanced"


def test_an_ap_with_nothing_may_say_so_in_lua(site):
    assert site.announce("ap2", {"links": {}, "stations": {}})["stations"] == []


def test_a_mac_in_a_path_is_normalised(site):
    site.announce("AA-BB-CC-00-00-01", topology("x"))
    assert site.get("/aps/aa:bb:cc:00:00:01/allocation")["stations"][0]["id"] == "x"
    assert site.get("/stations/02-00-00-00-00-0A/allocation")["stations"][0]["id"] == MAC


def test_other_names_are_opaque(shared_http):
    site = Site(shared_http, "büro.example.org")
    site.configure()
    ids = ["Phone", "phone", "floor/2", "it's; --", "李.local"]
    site.announce("ap.floor-1.lan", topology(*ids))
    site.play(2)
    for name in ids:
        (station,) = site.get(f"/stations/{name}/allocation")["stations"]
        assert (station["id"], station["ap"]) == (name, "ap.floor-1.lan")
    shared_http.delete(site.path)


NOT_NUMBERS = (math.nan, math.inf, -math.inf, 10**400, "NaN", "fast", True, [1], {})
NOT_NAMES = ("", " ", "a\x00b", "a\nb", "x" * 129, 7, ["a"], None, ABSENT)
REFUSED = [
    ("report", "stations[0].throughput_mbps", (*NOT_NUMBERS, -1, 1e6, None, ABSENT)),
    ("report", "stations[0].links[0].throughput_mbps", (math.nan, -1, 1e6)),
    ("report", "stations[0].links[0].link_id", ("first", 1.5, ABSENT)),
    ("report", "stations[1].id", (*NOT_NAMES, MAC, MAC.upper())),
    ("report", "stations[0].applied", ("perhaps", 2)),
    ("report", "round", (*NOT_NUMBERS, -1, 1.5, 2**63, ABSENT)),
    ("report", "duration_s", (*NOT_NUMBERS, 0, -5)),
    ("report", "stations", ("all", {"id": MAC}, ABSENT)),
    ("topology", "links[1].band", (True, [5], 10**400, ABSENT)),
    ("topology", "links[1].channel", (*NOT_NUMBERS, ABSENT)),
    ("topology", "links[1].width_mhz", NOT_NUMBERS),
    ("topology", "links[1].center_channel", NOT_NUMBERS),
    ("topology", "links[1].link_id", (0, "first", ABSENT)),
    ("topology", "links", ([], ABSENT)),
    ("topology", "stations", ([{"id": f"s{n}"} for n in range(2008)], ABSENT)),
    ("topology", "stations[1].id", (*NOT_NAMES, "02-00-00-00-00-0A")),
    ("topology", "stations[0].max_links", ("all", 2**64)),
    ("topology", "stations[0].links[1].link_id", ("first", ABSENT)),
    ("topology", "stations[0].links[0].conflicts[0]", ("a\x00", 5)),
    ("settings", "epsilom", (0.1, None)),
    ("settings", "round_timeout", (60,)),
    ("settings", "strategy", ("mcts", 1)),
    ("settings", "objective", ("speed",)),
    ("settings", "epsilon", (*NOT_NUMBERS, 0, 1, 5e-324)),
    ("settings", "delta", (0, 1)),
    ("settings", "seed", (-1, 2**63, 0.5)),
    ("settings", "round_timeout_s", (*NOT_NUMBERS, 0)),
]


@pytest.mark.parametrize(
    ("kind", "field", "values"), REFUSED, ids=[" ".join(r[:2]) for r in REFUSED]
)
def test_a_bad_value_is_refused_by_name_and_changes_nothing(site, kind, field, values):
    before = all_rows(site.http)
    for value in values:
        assert_problem(send(site, kind, changed(kind, field, value)), 422, field)
    assert all_rows(site.http) == before


def test_a_number_that_overflows_is_refused_by_name(site):
    content = json.dumps(REPORT).replace("40", "1e999")
    assert_problem(send(site, "report", content), 422, "stations[1].throughput_mbps")


def test_a_misspelt_setting_creates_no_network(shared_http):
    site = Site(shared_http)
    assert_problem(shared_http.put(site.path, json={"stratgy": "bai-mcts"}), 422, "stratgy")
    assert_problem(shared_http.get(site.path), 404)


@pytest.mark.parametrize("kind", REQUESTS)
def test_a_body_that_is_not_a_json_object_is_refused(site, kind, monkeypatch):
    broken = [
        b'{"round": 1,',
        b"{'round': 1}",
        b"{} {}",
        b"\x00",
        b'{"id": "caf\xe9"}',
        b'{"id": "\\ud800"}',
        b'{"id": "\xed\xa0\x80"}',
        b'{"round": ' + b"9" * 5000 + b"}",
        b"[" * 100_000 + b"]" * 100_000,
        b'{"a":' * 5000 + b"1" + b"}" * 5000,
    ]
    before = all_rows(site.http)
    for content in broken:
        assert_problem(send(site, kind, content), 400, "body")
    for content in (b"[]", b"7", b'"text"'):
        assert_problem(send(site, kind, content), 422, "body")
    monkeypatch.setattr(json_body, "MAX_BODY_BYTES", 1000)
    assert_problem(send(site, kind, b" " * 1000 + b"{}"), 413, "body")
    assert all_rows(site.http) == before


def test_bad_paths_and_queries_are_refused_by_name(site):
    http, before = site.http, all_rows(site.http)
    for name in ("a%00b", "%20", "%1B", "x" * 129):
        assert_problem(http.put(f"/v1/networks/{name}"), 422, "network")
        assert_problem(site.post(f"/aps/{name}/topology", TOPOLOGY), 422, "ap")
        assert_problem(http.get(f"{site.path}/stations/{name}/allocation"), 422, "station")
        assert_problem(http.get(f"/v1/networks?after={name}"), 422, "after")
    for name in ("%ff", "%ed%a0%80", "a%2Fb", "%25", "'%20OR%201=1"):
        assert_problem(http.get(f"/v1/networks/{name}"), 404)
    for number in ("-1", "1.5", "nan", "%00", str(2**63), "9" * 5000):
        assert_problem(http.get(f"/v1/networks?limit={number}"), 422, "limit")
        assert_problem(http.get(f"{site.path}/session/rounds?after={number}"), 422, "after")
    assert site.get("/session/rounds", after=2**63 - 1)["items"] == []
    assert_problem(send(site, "report", changed("report", "round", 2**63 - 1)), 409, "round")
    assert all_rows(http) == before


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("strategy", list(Strategy))
@pytest.mark.parametrize(
    ("objective", "baseline_mbps", "other_mbps"),
    [
        *((objective, 0, 0) for objective in Objective),
        (Objective.THROUGHPUT, 5e-324, 5e-324),
        (Objective.THROUGHPUT, 5e-324, 100_000),
        (Objective.PROPORTIONAL_FAIR, 100_000, 5e-324),
    ],
)
def test_extreme_but_legal_throughput_is_measured_or_idle(
    shared_http, strategy, objective, baseline_mbps, other_mbps
):
    def measure(allocation, ap):
        (station,) = allocation["stations"]
        mbps = other_mbps if station["restricted"] else baseline_mbps
        return {"round": allocation["round"], "stations": [{"id": "a", "throughput_mbps": mbps}]}

    site = Site(shared_http)
    site.configure(strategy=strategy, objective=objective, epsilon=1e-9, delta=1e-9)
    site.announce("ap1", topology("a", links=LINKS[1:]))
    site.play(14, measure)
    session, endings = site.session(), [one["ending"] for one in site.rounds()]
    shared_http.delete(site.path)
    assert endings.count("measured") == session["rounds_measured"] == 14 - endings.count("idle")
    is_measured = baseline_mbps > 1 and not session["following_demand"]
    assert session["baseline"]["throughput_mbps"] == (baseline_mbps if is_measured else None)
    assert session["gain"] is None or math.isfinite(session["gain"])


@pytest.mark.parametrize("strategy", list(Strategy))
def test_counters_that_disagree_with_the_allocation_do_not_stop_the_search(shared_http, strategy):
    def measure(allocation, ap):
        report = measured(allocation, ap)
        for reading in report["stations"]:
            reading["links"] = [{"link_id": n, "throughput_mbps": 900 * n} for n in (0, 1)]
        return report

    site = announced(shared_http)
    site.configure(strategy=strategy)
    site.play(8, measure)
    assert site.session()["rounds_measured"] == 8
    shared_http.delete(site.path)


ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 200)
    | st.integers()
    | st.floats()
    | st.text(st.characters(exclude_categories=()), max_size=8),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=3,
)
FIELDS = [(kind, field) for kind, request in REQUESTS.items() for field in fields_of(request[2])]


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(target=st.sampled_from(FIELDS), value=ANY_JSON)
def test_any_value_in_any_field_is_taken_or_refused_whole(shared_http, target, value):
    site = announced(shared_http)
    before = all_rows(shared_http)
    reply = send(site, target[0], changed(*target, value))
    if reply.status_code == 200:
        session = site.session()
        assert len(session["best"]["stations"]) == len(site.allocation()["stations"])
    else:
        assert reply.status_code in (400, 409, 422)
        assert_problem(reply, reply.status_code, reply.json()["errors"][0]["field"])
        assert all_rows(shared_http) == before
    shared_http.delete(site.path)
