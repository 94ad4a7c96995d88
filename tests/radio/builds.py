"""The programs that Debian lacks. Variables name them, and a case runs only if it has its own."""

import os
from pathlib import Path

NEEDS = {
    "MLD": ("MLD_HOSTAPD", "MLD_WPA_SUPPLICANT"),
    "MediaTek": ("MEDIATEK_HOSTAPD", "MLD_WPA_SUPPLICANT"),
    "Qualcomm": ("QUALCOMM_HOSTAPD", "MLD_WPA_SUPPLICANT", "QUALCOMM_HWSIM"),
}
"""The variables of each case. Setting the first one asks for the case."""


def wanted(*cases: str) -> list[str]:
    return [case for case in cases if os.environ.get(NEEDS[case][0])]


def files(case: str) -> list[Path]:
    return [Path(os.environ[variable]) for variable in NEEDS[case]]


def complaint(case: str) -> str | None:
    """Say what is wrong with the case's variables, if anything is."""
    for variable in NEEDS[case]:
        path, is_module = os.environ.get(variable, ""), variable.endswith("HWSIM")
        if not (Path(path).is_file() and (is_module or os.access(path, os.X_OK))):
            kind = "a kernel module" if is_module else "a program"
            return f"{variable} must be the path of {kind}, but is {path!r}"
    return None
