"""Reports from the field, and shorthand for what the service shows."""

from tests.support import measured, ok

TIMEOUT_S = 121


def altered(stations, **fields):
    """A world in which the stations of these ids report these fields."""

    def measure(allocation, ap):
        report = measured(allocation, ap)
        for reading in report["stations"]:
            reading.update(fields if reading["id"] in stations else {})
        return report

    return measure


def lacking(stations):
    def measure(allocation, ap):
        report = measured(allocation, ap)
        return {**report, "stations": [s for s in report["stations"] if s["id"] not in stations]}

    return measure


def links(allocation):
    return {station["id"]: station["link_ids"] for station in allocation["stations"]}


def restricted(allocation):
    return {station["id"] for station in allocation["stations"] if station["restricted"]}


def events(site, *kinds):
    items = site.get("/events", limit=1000)["items"]
    return [(one["kind"], one["subject"]) for one in items if one["kind"] in kinds]


def station(site, station_id):
    return next(one for one in site.get("/stations")["items"] if one["id"] == station_id)


def put_rule(site, station_id, **rule):
    return site.http.put(f"{site.path}/stations/{station_id}/rule", json=rule)


def play_until(site, is_done, measure=measured, limit=200):
    """Play until the open round's allocation satisfies `is_done`, and return it."""
    for _ in range(limit):
        if is_done(allocation := site.allocation()):
            return allocation
        site.play(1, measure)
    raise AssertionError(f"not after {limit} rounds")


def settle(site, rounds=12):
    """Hold a restricted allocation that has beaten the baseline. Returns it."""
    site.configure(round_budget=rounds)
    site.play(rounds + 8)
    held = site.allocation()
    assert held["phase"] == "converged"
    assert restricted(held)
    return held


def command(site, name):
    return ok(site.post(f"/session/{name}"))


def knowledge(site):
    """What the session says that the search has learned."""
    session = site.session()
    return {key: session[key] for key in ("rounds_measured", "best", "baseline", "gain")}
