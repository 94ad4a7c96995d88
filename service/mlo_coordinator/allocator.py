"""Tuning the C library's allocator for a process that searches."""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """By default glibc hands a step's arrays back, and the next step faults every page in again."""
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_TRIM_THRESHOLD, 32 * 2**20)
        libc.mallopt(_M_MMAP_THRESHOLD, 16 * 2**20)
