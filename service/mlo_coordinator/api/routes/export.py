"""A network's rounds as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator

from fastapi.responses import StreamingResponse

from mlo_coordinator.api.deps import AfterNumber, NetworkName, TheCoordinator, api_router
from mlo_coordinator.coordination.use_cases import history
from mlo_coordinator.schemas.replies import RoundView
from mlo_coordinator.spreadsheets import as_text

router = api_router("operator")

_COLUMNS = [
    "round",
    "opened_at",
    "closed_at",
    "ending",
    "total_mbps",
    "station",
    "link_ids",
    "throughput_mbps",
]
_CHUNK_CHARACTERS = 2**16


@router.get(
    "/{network}/session/rounds.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {"schema": {"type": "string"}}}}},
)
def export_rounds(
    coordinator: TheCoordinator, network: NetworkName, after: AfterNumber = None
) -> StreamingResponse:
    """Every stored round, oldest first, with a line for each station."""
    return StreamingResponse(
        _chunks(history.all_rounds(coordinator, network, after)),
        media_type="text/csv",
        headers={"Content-Disposition": 'attachment; filename="rounds.csv"'},
    )


def _chunks(rounds: Iterable[RoundView]) -> Iterator[str]:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(_COLUMNS)
    for closed in rounds:
        times = (
            at.isoformat(timespec="milliseconds") for at in (closed.opened_at, closed.closed_at)
        )
        shared = closed.round, *times, closed.ending, closed.throughput_mbps
        writer.writerows(
            (*shared, as_text(s.id), " ".join(map(str, s.link_ids)), s.throughput_mbps)
            for s in closed.stations
        )
        if text.tell() > _CHUNK_CHARACTERS:
            yield text.getvalue()
            writer = csv.writer(text := io.StringIO())
    yield text.getvalue()
