"""A loopback relay in front of the test's PostgreSQL, which can be cut without touching it."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress

from sqlalchemy import make_url


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, database_url):
        super().__init__(("127.0.0.1", 0), _Pipe)
        url = make_url(database_url)
        self.target = url.host, url.port or 5432
        own = url.set(host="127.0.0.1", port=self.server_address[1])
        self.url = own.render_as_string(hide_password=False)
        self.is_cut, self.peers = False, []

    @contextmanager
    def cut(self):
        self.is_cut = True
        for peer in self.peers:
            with suppress(OSError):
                peer.shutdown(socket.SHUT_RDWR)
        yield
        self.is_cut = False


class _Pipe(socketserver.BaseRequestHandler):
    def handle(self):
        self.server.peers.append(self.request)
        if self.server.is_cut:
            return
        with suppress(OSError), socket.create_connection(self.server.target) as database:
            other = {self.request: database, database: self.request}
            for end in other:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (source := select.select(other, [], [])[0][0]).recv(2**16):
                other[source].sendall(data)


@contextmanager
def relayed(database_url):
    with Relay(database_url) as relay:
        threading.Thread(target=relay.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
