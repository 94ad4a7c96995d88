"""How the builds of hostapd differ, as their sources and runs on virtual radios show."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Profile:
    name: str
    vendor: Literal["mediatek", "qualcomm"] | None = None
    has_sta_commands: bool = True
    can_request_mapping: bool = False
    has_wnm: bool = True
    """Whether it can send BSS transition requests."""


STOCK = Profile("stock hostapd")
WPAD_BASIC = Profile("wpad-basic", has_sta_commands=False, has_wnm=False)
MEDIATEK_24_10 = Profile("MediaTek 24.10", "mediatek")
MEDIATEK_25_12 = Profile("MediaTek 25.12", "mediatek", can_request_mapping=True)
QUALCOMM = Profile("Qualcomm", "qualcomm", can_request_mapping=True)
PROFILES = (STOCK, WPAD_BASIC, MEDIATEK_24_10, MEDIATEK_25_12, QUALCOMM)
