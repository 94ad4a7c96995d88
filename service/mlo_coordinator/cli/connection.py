"""What the commands that call a coordinator share."""

import argparse
import json
import os
from typing import Any

from pydantic_core import to_jsonable_python

from mlo_coordinator.client import Client
from mlo_coordinator.settings import load_settings


def add_url_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--url", default="http://127.0.0.1:8000", help="default: %(default)s")


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def connect(url: str, network: str = "") -> Client:
    return Client(url, network, token=own_token())


def own_token() -> str | None:
    """MLO_TOKEN is for a token with a role, and wins over MLO_OPERATOR_TOKEN."""
    secret = load_settings().operator_token
    return os.environ.get("MLO_TOKEN", "").strip() or (secret and secret.get_secret_value()) or None


def print_json(facts: Any) -> None:
    print(json.dumps(to_jsonable_python(facts), indent=2))
