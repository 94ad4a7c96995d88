"""The examples in the OpenAPI spec. A test sends the requests and validates the replies."""

from typing import Any

_STATION = "02:00:00:00:00:0a"

SETTINGS: dict[str, Any] = {"objective": "throughput", "epsilon": 0.02, "round_timeout_s": 120}

TOPOLOGY: dict[str, Any] = {
    "links": [
        {"link_id": 0, "band": "2.4", "channel": 6},
        {"link_id": 1, "band": "5", "channel": 100, "width_mhz": 80},
        {"link_id": 2, "band": "6", "channel": 69, "width_mhz": 320, "center_channel": 63},
    ],
    "stations": [
        {
            "id": _STATION,
            "max_links": 2,
            "mlo_mode": "str",
            "connected_s": 840,
            "links": [{"link_id": 1, "rssi_dbm": -48}, {"link_id": 2, "rssi_dbm": -55}],
        }
    ],
}

REPORT: dict[str, Any] = {
    "round": 1,
    "duration_s": 5.0,
    "stations": [
        {
            "id": _STATION,
            "throughput_mbps": 412.5,
            "uplink_mbps": 31.0,
            "tx_rate_mbps": 1441.1,
            "rx_rate_mbps": 1200.9,
        }
    ],
}

ALLOCATION: dict[str, Any] = {
    "round": 2,
    "phase": "searching",
    "stations": [
        {
            "id": _STATION,
            "ap": "lobby",
            "restricted": True,
            "link_ids": [2],
            "links": [{"link_id": 2, "band": "6", "channel": 69}],
        }
    ],
    "channels": [{"link_id": 1, "channel": 149, "width_mhz": 80, "center_channel": 155}],
    "transitions": [],
    "beacon_requests": [],
}

RECEIPT: dict[str, Any] = {"outcome": "advanced", "allocation": ALLOCATION}

_GAIN = {"estimate": 0.06, "low": 0.02, "high": 0.1}
SESSION: dict[str, Any] = {
    "phase": "searching",
    "mode": "trial",
    "strategy": "guided-bai-mcts",
    "objective": "throughput",
    "round": 12,
    "rounds_measured": 11,
    "layers": 1,
    "converged_layers": 0,
    "waiting_for": ["lobby"],
    "silent_aps": [],
    "late_aps": [],
    "refusing_stations": [],
    "left_out_stations": [],
    "best": {
        "throughput_mbps": 462.0,
        "worst_station_mbps": 462.0,
        "jain_index": 1.0,
        "predicted_throughput_mbps": 458.3,
        "stations": ALLOCATION["stations"],
    },
    "baseline": {"throughput_mbps": 412.5, "worst_station_mbps": 412.5, "jain_index": 1.0},
    "gain": 0.12,
    "seed": None,
    "seed_waiting": None,
    "realised_gain": _GAIN,
    "realised_gains": {"links": _GAIN, "clients": None, "channels": None, "total": _GAIN},
    "potential_gains": {"links": None, "clients": None, "channels": _GAIN, "total": _GAIN},
    "following_demand": False,
    "restrictions": [
        {
            "id": _STATION,
            "ap": "lobby",
            "link_ids": [2],
            "reason": "The search is trying these links.",
            "name": "Anna's laptop",
            "detail": None,
        }
    ],
    "tree": None,
}

TOKEN: dict[str, Any] = {"name": "helpdesk", "role": "viewer", "networks": ["head-office"]}

NAMING: dict[str, Any] = {"name": "Room 4"}

RULES: list[Any] = [
    {"pinned_link_ids": [2]},
    {"forbidden_band_pairs": [["5", "6"]]},
    {"excluded": True},
    {"relay": True},
]

SEEDS: list[Any] = [
    {"source": "llm"},
    {"source": "manual", "fixed_stations": 1, "stations": [{"id": _STATION, "link_ids": [2]}]},
]

SEEDED_SESSION: dict[str, Any] = SESSION | {
    "layers": 0,
    "seed": {
        "source": "manual",
        "state": "held",
        "round": 12,
        "fixed_stations": 1,
        "auto_release": True,
        "model": None,
        "prompt_tokens": None,
        "completion_tokens": None,
        "reasoning": None,
        "stations": [
            {"id": _STATION, "link_ids": [2], "confidence": 1.0, "held": True, "alias": None}
        ],
    },
}

PROBLEM: dict[str, Any] = {
    "type": "about:blank",
    "title": "Unprocessable Content",
    "status": 422,
    "detail": "stations[1].id: 'laptop' is listed twice, differently",
    "errors": [{"field": "stations[1].id", "message": "'laptop' is listed twice, differently"}],
}


def reply(example: dict[str, Any]) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, with an example for its 200."""
    return {200: {"content": {"application/json": {"example": example}}}}


CHANNEL_RULES: list[Any] = [{"pinned": True}, {"channels": [36, 40, 44, 48], "max_width_mhz": 40}]
