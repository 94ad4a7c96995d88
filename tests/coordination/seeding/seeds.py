"""Requests and readings that the seeding tests share."""

SEED = "/session/seed"


def seed_manually(site, link_ids, **terms):
    stations = [{"id": station, "link_ids": ids} for station, ids in link_ids.items()]
    return site.post(SEED, {"source": "manual", "stations": stations, **terms})


def seed_from_llm(site, **terms):
    return site.post(SEED, {"source": "llm", **terms})


def release(site):
    return site.http.delete(site.path + SEED)


def links(allocation):
    return {station["id"]: station["link_ids"] for station in allocation["stations"]}


def held(session):
    return [station["id"] for station in session["seed"]["stations"] if station["held"]]
