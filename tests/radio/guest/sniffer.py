"""Lists the next large data frames on the virtual air: sniffer.py FRAMES.

It prints a line with the frequency and the direction of each.
"""

import socket
import struct
import sys

_ALL_PROTOCOLS = 0x0003
# In the radiotap header that mac80211_hwsim writes, the frequency has a fixed place.
_LENGTH_OFFSET, _FREQUENCY_OFFSET = 2, 18
_TYPE_MASK, _DATA, _TO_DS = 0x0C, 0x08, 0x01
_SMALLEST_BYTES = 1000


def sniff(frames: int) -> None:
    monitor = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(_ALL_PROTOCOLS))
    monitor.bind(("hwsim0", 0))
    while frames:
        packet = monitor.recv(4096)
        (header_bytes,) = struct.unpack_from("<H", packet, _LENGTH_OFFSET)
        frame = packet[header_bytes:]
        if len(frame) >= _SMALLEST_BYTES and frame[0] & _TYPE_MASK == _DATA:
            (frequency_mhz,) = struct.unpack_from("<H", packet, _FREQUENCY_OFFSET)
            print(frequency_mhz, "up" if frame[1] & _TO_DS else "down")
            frames -= 1


if __name__ == "__main__":
    sniff(int(sys.argv[1]))
