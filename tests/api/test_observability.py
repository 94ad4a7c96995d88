import csv
import io
import json
import logging

from sqlalchemy import event, exc

from mlo_coordinator import logs
from mlo_coordinator.coordination.use_cases import history
from tests.support import Site, assert_problem, database_of, measured, topology
from tests.support.scraping import scrape


def test_metrics_count_what_happened_and_name_nobody(site, clock):
    last = site.play(3)[-1]
    site.report("ap1", measured(last, "ap1"))
    clock.now += 1000
    site.session()
    site.http.get("/no/such/page")
    metrics = scrape(site.http)
    outcomes = ("recorded", "advanced", "duplicate", "stale")
    assert [metrics["mlo_reports_total", one] for one in outcomes] == [3, 3, 1, 0]
    endings = ("measured", "timed-out", "superseded")
    assert [metrics["mlo_rounds_total", one] for one in endings] == [3, 1, 1]
    assert metrics["mlo_events_total", "station-joined"] == 3
    assert metrics["mlo_http_requests_total", "submit_report", "200"] == 7
    assert metrics["mlo_http_request_duration_seconds_count", "submit_report"] == 7
    assert metrics["mlo_http_requests_total", "other", "404"] == 1
    assert metrics["mlo_networks", "searching"] == metrics["mlo_database_up",] == 1
    assert not {site.name, "ap1", "a"} & {word for key in metrics for word in key}


def test_a_round_whose_commit_fails_is_not_counted(site):
    def fail(_):
        raise exc.OperationalError("COMMIT", None, OSError("the disk is gone"))

    site.report("ap1")
    report = measured(site.allocation(), "ap2")
    event.listen(database_of(site.http).engine, "commit", fail)
    assert_problem(site.post("/aps/ap2/reports", report), 503)
    assert scrape(site.http)["mlo_rounds_total", "measured"] == 0


def test_a_request_keeps_a_usable_id_and_is_given_one_otherwise(shared_http):
    def id_for(given):
        return shared_http.get("/nothing", headers={"X-Request-ID": given}).headers["x-request-id"]

    assert id_for("edge-7f3a") == "edge-7f3a"
    made = {id_for(given) for given in ("", "two words", "x" * 129)}
    assert [len(one) for one in made] == [16] * 3


def test_a_log_entry_is_one_line_whatever_it_quotes():
    record = logging.makeLogRecord({"msg": 'a\n{"level": "error"}', "levelname": "INFO"})
    (line,) = logs.JsonLines().format(record).splitlines()
    assert (json.loads(line)["level"], json.loads(line)["message"]) == ("info", record.msg)


def exported(site, **query):
    reply = site.http.get(f"{site.path}/session/rounds.csv", params=query)
    assert reply.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.DictReader(io.StringIO(reply.text)))


def test_the_csv_has_every_reading_of_every_page(site, monkeypatch):
    monkeypatch.setattr(history, "_EXPORTED_ROUNDS", 2)
    site.play(5)
    expected = [
        (one["round"], one["ending"], s["id"], s["link_ids"], s["throughput_mbps"])
        for one in site.rounds()
        for s in one["stations"]
    ]
    assert len(expected) == 17
    assert expected == [
        (
            int(row["round"]),
            row["ending"],
            row["station"],
            list(map(int, row["link_ids"].split())),
            float(row["throughput_mbps"]) if row["throughput_mbps"] else None,
        )
        for row in exported(site)
    ]
    assert {row["round"] for row in exported(site, after=4)} == {"5", "6"}
    assert_problem(site.http.get("/v1/networks/none/session/rounds.csv"), 404, "network")


def test_no_name_breaks_the_csv_or_becomes_a_formula(shared_http):
    site = Site(shared_http)
    site.configure()
    assert exported(site) == []
    site.announce("ap1", topology("=1+1", 'a,"b"', "café"))
    site.play(1)
    assert [row["station"] for row in exported(site)] == ["'=1+1", 'a,"b"', "café"]
