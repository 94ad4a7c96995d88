"""The errors that a caller can act on. `api.errors` turns them into HTTP replies."""


class CoordinatorError(Exception):
    """`field` names the part of the request at fault, such as `stations[2].id`."""

    status = 500

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.message = message
        self.field = field


class StoredDataError(CoordinatorError):
    """A stored row is not in the form that this version reads. It is left as it is."""


class UnauthorizedError(CoordinatorError):
    status = 401


class ForbiddenError(CoordinatorError):
    status = 403


class NotFoundError(CoordinatorError):
    status = 404


class ConflictError(CoordinatorError):
    status = 409


class InvalidInputError(CoordinatorError):
    status = 422


class RetryLaterError(CoordinatorError):
    """Nothing has changed, and the same request may succeed after `retry_after_s`."""

    status = 503

    def __init__(self, message: str, retry_after_s: int = 2) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


class TooManyRequestsError(RetryLaterError):
    status = 429


class LlmError(CoordinatorError):
    """The LLM gave no usable answer. The message never has the server's URL, key or words."""

    status = 502


class UnusableAnswerError(LlmError):
    """The server worked, and the model failed."""


class LlmBusyError(LlmError):
    status = 429


class NoLlmError(LlmError):
    status = 503


class LlmTimeoutError(LlmError):
    status = 504


class SetupError(Exception):
    """A command cannot start as configured. The message says what to change."""
