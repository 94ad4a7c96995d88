"""Prometheus metrics. No label holds a name, unless the operator asks for those of networks."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import fmean

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector
from sqlalchemy.exc import SQLAlchemyError

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import census
from mlo_coordinator.coordination.use_cases.census import NetworkCount
from mlo_coordinator.domain.changes import Cause
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.findings import FindingKind
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import Ending
from mlo_coordinator.errors import RetryLaterError
from mlo_coordinator.schemas.replies import Outcome

SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)


class Metrics:
    """Workers that were started with `SHARED_FOLDER` set count in files there."""

    def __init__(self, *, by_network: bool = False) -> None:
        self._by_network = by_network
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
        return generate_latest(counted) + generate_latest(_Stored(coordinator, self._by_network))

    def _counter(self, name: str, meaning: str, label: str, values: Iterable[str]) -> Counter:
        """Each value starts at zero, or `rate` would miss its first increase."""
        counter = Counter(name, meaning, [label], registry=self._registry)
        for value in values:
            counter.labels(value)
        return counter


class _Stored(Collector):
    """Read from the database at each scrape, and so the same on every worker and replica."""

    def __init__(self, coordinator: Coordinator, by_network: bool) -> None:
        self._coordinator, self._by_network = coordinator, by_network

    def collect(self) -> Iterator[Metric]:
        try:
            found = census.take(self._coordinator)
        except (SQLAlchemyError, RetryLaterError):
            found = None
        yield GaugeMetricFamily("mlo_database_up", "Whether it answered.", int(found is not None))
        if found is None:
            return
        by_phase = GaugeMetricFamily("mlo_networks", "Networks stored.", labels=["phase"])
        for phase in Phase:
            by_phase.add_metric([phase], sum(x.phase is phase for x in found.networks))
        yield by_phase
        meaning = "Stations that are restricted now."
        restricted = GaugeMetricFamily("mlo_restricted_stations", meaning, labels=["cause"])
        for cause in Cause:
            restricted.add_metric([cause], found.restricted[cause])
        yield restricted
        yield from self._health(found.networks)

    def _health(self, networks: Sequence[NetworkCount]) -> Iterator[Metric]:
        """Each gauge is taken over all networks together, or over each by itself."""
        owner = ["network"] if self._by_network else []
        groups = [(list[str](), networks)]
        if self._by_network:
            groups = [([network.name], [network]) for network in networks]
        for name, (meaning, labels, measure) in _HEALTH.items():
            gauge = GaugeMetricFamily(name, meaning, labels=[*owner, *labels])
            for names, group in groups:
                for label, value in measure(group).items():
                    gauge.add_metric([*names, label] if labels else names, value)
            yield gauge


def _gains(networks: Sequence[NetworkCount]) -> dict[str, float]:
    gains = [network.gain for network in networks if network.gain is not None]
    return {"mean": fmean(gains), "min": min(gains), "max": max(gains)} if gains else {}


def _missing_aps(networks: Sequence[NetworkCount]) -> dict[str, float]:
    return {
        "silent": sum(network.silent_aps for network in networks),
        "late": sum(network.late_aps for network in networks),
    }


def _findings(networks: Sequence[NetworkCount]) -> dict[str, float]:
    return {kind: sum(x.findings.get(kind, 0) for x in networks) for kind in FindingKind}


_Measure = Callable[[Sequence[NetworkCount]], dict[str, float]]
_HEALTH: dict[str, tuple[str, list[str], _Measure]] = {
    "mlo_realised_gain": (
        "What users have lately got over no coordinator, less one, across the networks.",
        ["statistic"],
        _gains,
    ),
    "mlo_networks_hurting": (
        "Networks whose realised gain is below zero beyond doubt.",
        [],
        lambda networks: {"": sum(network.is_hurting for network in networks)},
    ),
    "mlo_aps_missing": ("APs that are offline or miss rounds.", ["state"], _missing_aps),
    "mlo_networks_stalled": (
        "Networks whose round is overdue, or in which no AP reports in time.",
        [],
        lambda networks: {"": sum(network.is_stalled for network in networks)},
    ),
    "mlo_findings": ("Findings that are open.", ["kind"], _findings),
}
