"""A client for simulated APs, which outlast a restart of the service as real ones do."""

import sys
import time
from typing import Any

from mlo_coordinator.client import ApiError, Client, Reply

_PATIENCE_S, _PAUSE_S = 600.0, 1.0
_PASSING = {None, 429, 502, 503, 504}


class PatientClient(Client):
    """Every call of an AP is safe to repeat. A service that has never answered is not awaited."""

    _has_answered = False

    def _request(self, reply_type: type[Reply], method: str, *path: str, **parts: Any) -> Reply:
        deadline = None
        while True:
            try:
                reply = super()._request(reply_type, method, *path, **parts)
            except ApiError as error:
                if not (self._has_answered and error.status in _PASSING):
                    raise
                if deadline is None:
                    deadline = time.monotonic() + _PATIENCE_S
                    print("\nWaiting for the coordinator to come back...", file=sys.stderr)
                if time.monotonic() > deadline:
                    raise
                time.sleep(_PAUSE_S)
            else:
                self._has_answered = True
                return reply
