"""A service of a later release, whose replies have fields and values that are unknown today."""

import json

from fastapi import Response

from tests.support import LINKS, ok, topology
from tests.support.spectrum import Office

ENUMERATED = {
    *(
        "band",
        "channel_planning",
        "client_steering",
        "ending",
        "kind",
        "left_out",
        "mlo_mode",
        "mode",
        "objective",
    ),
    *("outcome", "phase", "progress", "source", "state", "steering", "strategy"),
}


def pose_as_newer(app):
    """Every object in a reply gains a field, and every enumeration becomes `new-<field>`."""

    @app.middleware("http")
    async def rewrite(request, call_next):
        reply = await call_next(request)
        is_json = reply.headers.get("Content-Type") == "application/json"
        if not (is_json and request.url.path.startswith("/v1")):
            return reply
        body = json.loads(b"".join([chunk async for chunk in reply.body_iterator]))
        return Response(json.dumps(_newer(body)), media_type="application/json")

    return app


def seeded_and_switching(site):
    """Gives a network a seed, a band's rule and a plan under way, so that its replies are full."""
    office = Office(site, bands=("5",), strategy="bai-mcts")
    office.play(3)
    site.announce("ap3", topology("a", links=LINKS[::2]))
    ok(site.post("/session/seed", {"source": "manual", "stations": [{"id": "a", "link_ids": [2]}]}))
    ok(office.put_rule("bands/5", max_width_mhz=80))
    office.apply()


def _newer(part, field=None):
    if field in ENUMERATED and not isinstance(part, float):
        return f"new-{field}"
    if field == "band_rules":
        return {"new-band": _newer(part["5"])} if part else {}
    if field in ("findings", "forgone_gains") and isinstance(part, dict):
        return part | {"novelty": 1}
    if isinstance(part, list):
        return [_newer(item) for item in part]
    if isinstance(part, dict):
        return {key: _newer(value, key) for key, value in part.items()} | {"novelty": [{"x": 1}]}
    return part
