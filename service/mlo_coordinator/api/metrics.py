"""Prometheus metrics. No label holds a name, so their number does not grow with the networks."""

import os
from collections.abc import Iterable, Iterator
from statistics import fmean

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import networks
from mlo_coordinator.domain.changes import Cause
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import Ending
from mlo_coordinator.errors import RetryLaterError
from mlo_coordinator.schemas.replies import Outcome
from mlo_coordinator.storage.steering import Outcomes

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    """Workers that were started with `SHARED_FOLDER` set count in files there."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self.requests = Counter(
            "mlo_http_requests", "Requests answered.", ["route", "status"], registry=self._registry
        )
        self.durations = Histogram(
            "mlo_http_request_duration_seconds",
            "From a request's arrival to the end of its reply.",
            ["route"],
            registry=self._registry,
            buckets=_BUCKETS_S,
        )
        self.reports = self._counter("mlo_reports", "Reports answered.", "outcome", Outcome)
        self.rounds = self._counter("mlo_rounds", "Rounds closed.", "ending", Ending)
        self.events = self._counter("mlo_events", "Events logged.", "kind", EventKind)

    def count(self, happened: Iterable[Ending | EventKind]) -> None:
        for fact in happened:
            (self.rounds if isinstance(fact, Ending) else self.events).labels(fact).inc()

    def exposition(self, coordinator: Coordinator) -> bytes:
        is_shared = SHARED_FOLDER in os.environ
        counted = MultiProcessCollector(None) if is_shared else self._registry  # type: ignore[no-untyped-call]
        return generate_latest(counted) + generate_latest(_Stored(coordinator))

    def _counter(self, name: str, meaning: str, label: str, values: Iterable[str]) -> Counter:
        """Each value starts at zero, or `rate` would miss its first increase."""
        counter = Counter(name, meaning, [label], registry=self._registry)
        for value in values:
            counter.labels(value)
        return counter


class _Stored(Collector):
    """Read from the database at each scrape, and so the same on every worker and replica."""

    def __init__(self, coordinator: Coordinator) -> None:
        self._coordinator = coordinator

    def collect(self) -> Iterator[Metric]:
        try:
            census = networks.census(self._coordinator)
        except (SQLAlchemyError, RetryLaterError):
            census = None
        yield GaugeMetricFamily("mlo_database_up", "Whether it answered.", int(census is not None))
        if census:
            yield from _outcome_metrics(census.outcomes)
            yield from _round_metrics(census)


def _round_metrics(census: networks.Census) -> Iterator[Metric]:
    by_phase = GaugeMetricFamily("mlo_networks", "Networks stored.", labels=["phase"])
    for phase in Phase:
        by_phase.add_metric([phase], census.phases[phase])
    yield by_phase
    missing = GaugeMetricFamily("mlo_aps_missing", "APs that miss rounds.", labels=["state"])
    missing.add_metric(["silent"], census.silent_aps)
    missing.add_metric(["late"], census.late_aps)
    yield missing
    meaning = "Networks whose round is overdue, or in which no AP reports in time."
    yield GaugeMetricFamily("mlo_networks_stalled", meaning, census.stalled)


def _outcome_metrics(outcomes: Outcomes) -> Iterator[Metric]:
    meaning = "What users have lately got over no coordinator, less one, across the networks."
    gain = GaugeMetricFamily("mlo_realised_gain", meaning, labels=["statistic"])
    if gains := outcomes.gains:
        for statistic, value in (("mean", fmean(gains)), ("min", min(gains)), ("max", max(gains))):
            gain.add_metric([statistic], value)
    yield gain
    meaning = "Networks whose realised gain is below zero beyond doubt."
    yield GaugeMetricFamily("mlo_networks_hurting", meaning, outcomes.hurting)
    meaning = "Stations that are restricted now."
    restricted = GaugeMetricFamily("mlo_restricted_stations", meaning, labels=["cause"])
    for cause in Cause:
        restricted.add_metric([cause], outcomes.restricted[cause])
    yield restricted
