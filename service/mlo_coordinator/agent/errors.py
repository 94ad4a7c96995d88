"""The agent's errors. Only a wrong setting ends the agent."""


class SettingError(Exception):
    """A flag or the token cannot be used."""


class HostapdError(Exception):
    """hostapd is away, or its answer cannot be used."""


class HostapdTimeoutError(HostapdError):
    """hostapd's socket is there, but nothing answers on it."""


class ProgramError(Exception):
    """`iw` or `ubus` is not installed, or has failed."""


class ProgramTimeoutError(ProgramError):
    """The program was ended for taking too long. What it asked of the kernel may go on."""


class SwitchError(Exception):
    """A channel switch is refused, or has failed."""


class CoordinatorError(Exception):
    """The coordinator is away or has refused, or its answer cannot be used.

    `field` is the part of the request that a refusal blames.
    """

    def __init__(
        self, message: str, status: int | None = None, retry_after_s: float = 0, field: str = ""
    ) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after_s = retry_after_s
        self.field = field
