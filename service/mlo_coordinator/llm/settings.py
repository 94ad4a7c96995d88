"""Which model to ask, and how patiently."""

from dataclasses import dataclass, field

OPENAI_URL = "https://api.openai.com/v1"


@dataclass(frozen=True)
class LlmSettings:
    """With no model or no key there is no LLM. The key and the URL are both secrets."""

    model: str | None = None
    api_key: str | None = field(default=None, repr=False)
    base_url: str = field(default=OPENAI_URL, repr=False)
    timeout_s: float = 180.0
    """For the answer and its repair together."""
    max_concurrent_calls: int = 4
    json_schema: bool = True
    """Whether to send the answer's schema as `response_format`, which some servers reject."""
