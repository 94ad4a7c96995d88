"""A loopback server that speaks the chat completions protocol, and follows a script."""

import json
import os
import re
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from mlo_coordinator.llm.settings import LlmSettings

KEY = "sk-stand-in-secret"
PATH = "/tenant-secret/v1"
MODEL = "stand-in"
PATIENCE_S = 60
# More than any prompt has, so that none seems to have been cut.
PROMPT_TOKENS = 20_000


class StandIn(ThreadingHTTPServer):
    """Each request takes the script's next step, or `sensible` when there is none."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Exchange)
        self.url = f"http://127.0.0.1:{self.server_port}{PATH}"
        self.script = []
        self.requests = []
        self.arrived = threading.Semaphore(0)
        self.proceed = threading.Event()

    def settings(self, **changes):
        return LlmSettings(**{"model": MODEL, "api_key": KEY, "base_url": self.url, **changes})

    def await_calls(self, count=1):
        assert all(self.arrived.acquire(timeout=PATIENCE_S) for _ in range(count))

    def assert_not_named_in(self, text):
        for secret in (KEY, PATH, f":{self.server_port}/", f"port={self.server_port}"):
            assert secret not in text


class Exchange(BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(self)
        step = self.server.script.pop(0) if self.server.script else sensible
        self.server.arrived.release()
        with suppress(ConnectionError):
            step(self)

    def send(self, body, status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        """Quiet."""


@pytest.fixture
def llm(monkeypatch):
    for name in [name for name in os.environ if name.upper().startswith("OPENAI_")]:
        monkeypatch.delenv(name)
    for name in [name for name in os.environ if name.upper().endswith("_PROXY")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with StandIn() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.005,))
        thread.start()
        yield server
        server.proceed.set()
        server.shutdown()
        thread.join()


def completion(content, finish_reason="stop", refusal=None, **fields):
    message = {"role": "assistant", "content": content, "refusal": refusal}
    return {
        "model": f"{MODEL}-0613",
        "choices": [{"index": 0, "message": message, "finish_reason": finish_reason}],
        "usage": {"prompt_tokens": PROMPT_TOKENS, "completion_tokens": 100},
        **fields,
    }


def plan(reasoning="because", **stations):
    """An answer's text, from `S1=(link_ids, confidence)`."""
    entries = [{"station": s, "link_ids": ids, "confidence": c} for s, (ids, c) in stations.items()]
    return json.dumps({"reasoning": reasoning, "stations": entries})


def sends(body, status=200, **headers):
    return lambda exchange: exchange.send(body, status, **headers)


def says(content, **fields):
    return sends(completion(content, **fields))


def sensible(exchange):
    """Reads the prompt: every station's first legal set, with later stations more certain."""
    network = exchange.body["messages"][3]["content"]
    lines = re.findall(r"^Legal sets (\S+) .*: (.*)", network, re.MULTILINE)
    legal = sorted(((s, ids) for ids, who in lines for s in who.split()), key=_station_number)
    choices = {s: (json.loads(ids), place / len(legal)) for place, (s, ids) in enumerate(legal)}
    exchange.send(completion(plan(**choices)))


def _station_number(entry):
    return int(entry[0][1:])


def waits(exchange):
    exchange.server.proceed.wait(PATIENCE_S)
    sensible(exchange)


def trickles(exchange):
    """Never silent for long enough to trip a time-out on one read."""
    exchange.send(b" ")
    while not exchange.server.proceed.wait(0.01):
        exchange.wfile.write(b" ")


def hangs_up(exchange):
    exchange.close_connection = True


def fails(status):
    """As real servers do, it quotes the key and its own address."""

    def step(exchange):
        exchange.send({"error": {"message": f"{KEY} refused by {exchange.server.url}"}}, status)

    return step


# Each failure's script, and what the error has to say.
FAILURES = {
    "400": ([fails(400)], "MLO_LLM_JSON_SCHEMA"),
    "401": ([fails(401)], "OPENAI_API_KEY"),
    "429": ([fails(429)], "rate limit"),
    "500": ([fails(500)], "answered 500"),
    "503": ([fails(503)], "answered 503"),
    "hang-up": ([hangs_up], "connection"),
    "html": ([sends(b"<html>")], "not a chat completion"),
    "null": ([sends(None)], "not a chat completion"),
    "error in a 200": ([fails(200)], "its own log"),
    "no message": ([sends({"choices": [{}]})], "not a chat completion"),
    "no choices": ([sends({"choices": []})], "no choices"),
    "refusal": ([says(None, refusal="I will not")], "refused"),
    "filtered": ([says("", finish_reason="content_filter")], "refused"),
    "truncated": ([says('{"reasoning": "', finish_reason="length")] * 2, "cut off"),
    "cut prompt": ([says("", usage={"prompt_tokens": 514})] * 2, "cut the prompt"),
    "empty": ([says("")], "empty"),
    "garbage": ([says(f"bad key {KEY}")] * 2, "no JSON object"),
    "partial": ([says(plan(S1=([0], 1)))] * 2, "no entry for S2"),
    "illegal": ([says(plan(S1=([7], 1)))] * 2, "link_ids of S1 must be one of"),
}
