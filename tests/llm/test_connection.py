"""The way to the server: its URL, TLS and proxies."""

import shutil
import socket
import ssl
import subprocess
import sys
import traceback

import pytest

from mlo_coordinator.errors import LlmError
from mlo_coordinator.llm import example
from mlo_coordinator.llm.advisor import advise
from tests.llm.stand_in import KEY, PATH, Exchange, sends
from tests.support import refusing_port

NETWORK = example.network()
PASSWORD = "proxy-secret"


def failure(llm, status=502, **settings):
    with pytest.raises(LlmError) as raised:
        advise(llm.settings(**settings), NETWORK)
    assert raised.value.status == status
    shown = "".join(traceback.format_exception(raised.value))
    llm.assert_not_named_in(shown)
    assert PASSWORD not in shown
    return str(raised.value)


@pytest.mark.parametrize("end", ["", "/", "/chat/completions", "/chat/completions/"])
def test_the_url_may_have_the_endpoint_and_a_query(llm, end):
    advise(llm.settings(base_url=f"{llm.url}{end}?api-version=2024-10-21&a=b%26c#top"), NETWORK)
    (request,) = llm.requests
    assert request.path == f"{PATH}/chat/completions?api-version=2024-10-21&a=b%26c"
    assert request.headers["api-key"] == KEY


def test_a_redirect_is_followed_unless_it_would_take_azures_key_along(llm):
    moved = sends({}, 307, Location="/elsewhere")
    llm.script = [moved]
    assert "it has moved" in failure(llm, base_url=f"{llm.url}?api-version=1")
    llm.script = [moved]
    advise(llm.settings(), NETWORK)
    assert [request.path == "/elsewhere" for request in llm.requests] == [False, False, True]
    assert "api-key" not in llm.requests[-1].headers
    llm.script = [moved] * 99
    assert "redirects without end" in failure(llm)


def test_a_server_that_is_down(llm):
    with refusing_port() as port:
        message = failure(llm, base_url=f"http://127.0.0.1:{port}")
    assert "nothing listens" in message
    assert "proxy" not in message


def test_a_name_that_does_not_resolve(llm, monkeypatch):
    def unresolved(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "unknown")

    monkeypatch.setattr(socket, "getaddrinfo", unresolved)
    assert "does not resolve" in failure(llm, base_url=llm.url.replace("127.0.0.1", "localhost"))


def test_https_to_a_plain_server(llm, monkeypatch):
    def handle(exchange):
        exchange.connection.recv(65_536)
        exchange.wfile.write(b"HTTP/1.0 400 Bad Request\r\n\r\n")

    monkeypatch.setattr(Exchange, "handle", handle)
    assert "use http://" in failure(llm, base_url=llm.url.replace("http:", "https:"))


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
@pytest.mark.parametrize("name", ["IP:127.0.0.1", "DNS:another.invalid"])
def test_a_private_certificate_needs_ssl_cert_file_and_the_right_name(
    llm, monkeypatch, tmp_path, name
):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=llm"
    options = ["-addext", f"subjectAltName={name}", "-out", certificate, "-keyout", key]
    subprocess.run([*command.split(), *options], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    llm.get_request = lambda: (
        context.wrap_socket((accepted := llm.socket.accept())[0], server_side=True),
        accepted[1],
    )
    url = llm.url.replace("http:", "https:")
    assert "not trusted; set SSL_CERT_FILE" in failure(llm, base_url=url)
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    if name.startswith("IP"):
        assert len(advise(llm.settings(base_url=url), NETWORK).confidence) == 6
    else:
        assert "for another name" in failure(llm, base_url=url)


@pytest.mark.parametrize("content", [None, "", "not PEM"])
def test_an_unusable_certificate_file(llm, monkeypatch, tmp_path, content):
    if content is not None:
        (tmp_path / "ca.pem").write_text(content)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    assert "check SSL_CERT_FILE" in failure(llm, 503)


@pytest.mark.parametrize(
    ("proxy", "status", "words"),
    [
        ("socks5://me:{password}@127.0.0.1:{port}", 503, "needs the socksio package"),
        ("socks4://me:{password}@127.0.0.1:{port}", 503, "proxy setting cannot be used"),
        ("http://me:{password}@127.0.0.1:port", 503, "proxy setting cannot be used"),
        ("http://me:{password}@127.0.0.1:{port}", 502, "goes through a proxy"),
    ],
)
def test_an_unusable_proxy(llm, monkeypatch, proxy, status, words):
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.delenv("no_proxy")
    with refusing_port() as port:
        monkeypatch.setenv("ALL_PROXY", proxy.format(password=PASSWORD, port=port))
        message = failure(llm, status)
    assert words in message
    assert "ALL_PROXY" in message


def test_a_proxy_that_refuses_the_tunnel(llm, monkeypatch):
    monkeypatch.setattr(Exchange, "do_CONNECT", sends({}, 403), raising=False)
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv("HTTPS_PROXY", f"http://me:{PASSWORD}@127.0.0.1:{llm.server_port}")
    assert "proxy refused" in failure(llm, base_url=llm.url.replace("http:", "https:"))
