"""One end of a UDP flow at a steady rate: udp_flow.py PEER PORT MBPS.

It listens on the port that it sends to, so the other end's datagrams draw no ICMP errors, which
would be traffic too.
"""

import socket
import sys
import time

PAYLOAD_BYTES = 1400
_LONGEST_S = 1800
_TICK_S = 0.1


def send(peer: str, port: int, mbps: float) -> None:
    own = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    own.bind(("", port))
    datagrams_per_s = mbps * 1e6 / 8 / PAYLOAD_BYTES
    began_s, sent = time.monotonic(), 0
    print(f"sending {mbps} Mbit/s to {peer}")
    # Paced by the clock, so that a late tick is made up for.
    while (elapsed_s := time.monotonic() - began_s) < _LONGEST_S:
        while sent < elapsed_s * datagrams_per_s:
            own.sendto(bytes(PAYLOAD_BYTES), (peer, port))
            sent += 1
        time.sleep(_TICK_S)


if __name__ == "__main__":
    send(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))
