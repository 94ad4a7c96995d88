"""What can go wrong. The agent outlasts everything but a wrong setting."""


class SettingError(Exception):
    """A flag or the token cannot be used."""


class HostapdError(Exception):
    """hostapd is away, or its answer cannot be used."""


class CoordinatorError(Exception):
    """The coordinator is away or has refused, or its answer cannot be used."""

    def __init__(self, message: str, status: int | None = None, retry_after_s: float = 0) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after_s = retry_after_s
