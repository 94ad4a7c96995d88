"""A real nginx on a loopback port, with TLS from a private CA."""

import os
import socket
import ssl
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from tests.support.manual import DOCUMENTED_URL, example
from tests.support.programs import program

_TEMPORARY_FILES = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@dataclass(frozen=True)
class Proxy:
    origin: str
    authority: Path
    """The CA's certificate, alone in a folder that has been rehashed."""

    def http(self, **options):
        trusted = ssl.create_default_context(cafile=self.authority)
        return httpx.Client(
            base_url=self.origin, verify=trusted, trust_env=False, timeout=120, **options
        )


def documented_server(upstream, more=""):
    """The manual's server block, with `more` locations."""
    block = example("docs/deployment.md", "Behind a proxy").replace(DOCUMENTED_URL, upstream)
    return f"{block.rstrip().removesuffix('}')}{more}\n}}"


@contextmanager
def nginx(server):
    """Runs a server block that has the manual's port and certificate paths."""
    executable = program("nginx")
    with TemporaryDirectory() as name, socket.create_server(("127.0.0.1", 0)) as listener:
        folder, address = Path(name), f"127.0.0.1:{listener.getsockname()[1]}"
        authority = _issue_certificate(folder)
        assert server.count("listen ") == server.count("listen 443 ") == 1
        server = server.replace("listen 443", f"listen {address}").replace("/etc/ssl", name)
        paths = "".join(f"{kind}_temp_path {kind};" for kind in _TEMPORARY_FILES)
        # Root's worker would otherwise run as nobody, who cannot enter the folder.
        user = "user root;" if os.geteuid() == 0 else ""
        (folder / "nginx.conf").write_text(
            f"daemon off; {user} pid nginx.pid; error_log stderr; events {{}}\n"
            f"http {{ access_log off; {paths}\n{server}\n}}"
        )
        # nginx takes over the sockets in this variable, so no other process can get the port.
        listener.setblocking(False)
        with subprocess.Popen(
            [executable, "-p", name, "-c", "nginx.conf"],
            env={**os.environ, "NGINX": f"{listener.fileno()};"},
            pass_fds=[listener.fileno()],
        ) as process:
            listener.close()
            try:
                yield Proxy(f"https://{address}", authority)
            finally:
                process.terminate()


def _issue_certificate(folder):
    def openssl(arguments):
        command = [program("openssl"), *arguments.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    (folder / "ca").mkdir()
    new = "req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
    openssl(f"{new} -subj /CN=ca -keyout ca.key -out ca/ca.pem -addext keyUsage=keyCertSign")
    openssl(
        f"{new} -subj /CN=mlo -keyout mlo.key -out mlo.crt -CA ca/ca.pem -CAkey ca.key "
        "-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1"
    )
    openssl("rehash ca")
    return folder / "ca/ca.pem"
