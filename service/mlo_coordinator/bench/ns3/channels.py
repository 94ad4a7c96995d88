"""Whether channel plans rank in ns-3 as the planner predicts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from tempfile import TemporaryDirectory

import numpy as np
from scipy.stats import kendalltau

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.band import SPECTRUM, Ns3Band, Plan
from mlo_coordinator.bench.ns3.floor import Setup, reading
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.client import Client
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases.channel_plans import Survey
from mlo_coordinator.schemas.reports import Report
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.settings import Settings
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import LEAST_MBPS
from mlo_coordinator.simulation.floor.traffic import spells
from mlo_coordinator.simulation.floor.world import SURVEY_ROUNDS
from mlo_coordinator.wifi.channels import Channel


def _plan(width_mhz: int, *primaries: int) -> Plan:
    return tuple(Channel(SPECTRUM.band, primary, width_mhz) for primary in primaries)


SETUP = Setup(Mix(aps=3, stations=12, downlink_share=1), warm_up_s=0.05, measure_s=0.2)
START, ADVICE = "one channel", "advice"
PLANS = {
    START: _plan(40, 36, 36, 36),
    "one narrow channel": _plan(20, 36, 36, 36),
    "one wide channel": _plan(80, 36, 36, 36),
    "partly shared": _plan(40, 44, 36, 36),
    "narrow and apart": _plan(20, 36, 40, 48),
}
_WATCHED_ROUNDS, _DRAWS = 2 * SURVEY_ROUNDS, 16
_NETWORK = "bench"


def ns3_channels(bench: Bench) -> list[Table]:
    """The predicted gains of six channel plans, against those that ns-3 measures."""
    program.compiled()
    run = partial(_table, bench.rounds(_WATCHED_ROUNDS), bench.preparation(_DRAWS))
    return bench.map("ns-3, channels", run, bench.seeds(1))


def _table(rounds: int, draws: int, seed: int) -> Table:
    band = Ns3Band(SETUP, seed, program.compiled())
    with _service() as (client, coordinator):
        _watch(client, band, islice(_demands(SETUP.mix, seed, 1), rounds))
        advice = client.channel_plan()
        predicted = _predicted(coordinator) | {ADVICE: advice.predicted_gain}
    tunings = (link.proposed for link in sorted(advice.links, key=lambda link: link.ap))
    advised = [Channel(SPECTRUM.band, x.channel, x.width_mhz, x.center_channel) for x in tunings]
    plans = PLANS | {ADVICE: advised}

    fresh = _demands(replace(SETUP.mix, spell_rounds=1), seed, 2)
    demands = np.array(list(islice((x for x in fresh if np.isinf(x).any()), draws)))
    mbps = {name: _measured(band, plan, demands) for name, plan in plans.items()}
    logs = {name: _log_ratios(own, mbps[START], demands) for name, own in mbps.items()}
    tau = kendalltau([predicted[name] for name in plans], [logs[name].mean for name in plans])
    rows = [
        {
            "Plan": name,
            "Channels": ", ".join(f"{x.primary}/{x.width_mhz}" for x in plans[name]),
            "Predicted": 1 + predicted[name],
            "Measured": float(np.exp(logs[name].mean)),
            "95% interval": _interval(logs[name]),
            "Total": float(mbps[name].sum() / mbps[START].sum()),
            "Mbit/s": float(mbps[name].sum(axis=1).mean()),
        }
        for name in sorted(plans, key=predicted.__getitem__, reverse=True)
    ]
    title = f"Bulk transfers over {START}, layout {seed}: Kendall's tau is {tau.statistic:.2f}"
    return Table(title, rows)


@contextmanager
def _service() -> Iterator[tuple[Client, Coordinator]]:
    with TemporaryDirectory() as folder:
        app = create_app(Settings(database_url=f"sqlite:///{folder}/bench.db", operator_token=None))
        with local_service(app) as url, Client(url, _NETWORK) as client:
            client.configure()
            yield client, app.state.coordinator


def _demands(mix: Mix, seed: int, stream: int) -> Iterator[Floats]:
    return (x.demand_mbps for x in spells(mix, np.random.default_rng([seed, stream])))


def _watch(client: Client, band: Ns3Band, demands: Iterator[Floats]) -> None:
    """Play rounds on the starting plan. The radios report after every `SURVEY_ROUNDS` of them."""
    plan = PLANS[START]
    aps = [band.access_point(number, plan) for number in range(len(plan))]
    for ap in aps:
        client.announce(ap.name, Topology.of(ap))
    while stretch := list(islice(demands, SURVEY_ROUNDS)):
        airtimes = []
        for demand in stretch:
            round_, run = client.allocation().round, band.run(plan, demand)
            airtimes.append(run.airtime)
            readings = {
                id_: reading(id_, run.delivered.get(i), demand[i], uplink=False)
                for i, id_ in enumerate(band.ids)
            }
            for ap in (ap for ap in aps if ap.stations):
                own = [readings[station.id] for station in ap.stations]
                client.report(ap.name, Report(round=round_, stations=own))
        for number, ap in enumerate(aps):
            report = band.radio_report(number, plan, np.mean(airtimes, axis=0).tolist())
            client.announce(ap.name, Topology.of(ap, {0: report}))


def _predicted(coordinator: Coordinator) -> dict[str, float]:
    """The API predicts only for its own advice, so these come from the site that it has stored."""
    with coordinator.reading(_NETWORK) as state:
        survey = Survey.of(state)
    site, planner = survey.site, survey.planner()
    radios = sorted(radio.id for radio in site.radios)
    return {
        name: planner.assess(dict(zip(radios, plan, strict=True))).gain
        for name, plan in PLANS.items()
    }


def _measured(band: Ns3Band, plan: Plan, demands: Floats) -> Floats:
    """(draws, stations), like `demands`."""
    mbps = np.zeros(demands.shape)
    for row, demand in zip(mbps, demands, strict=True):
        for station, delivery in band.run(plan, demand).delivered.items():
            row[station] = delivery.mbps
    return mbps


def _log_ratios(mbps: Floats, start_mbps: Floats, demands: Floats) -> Estimate:
    """The mean over all bulk transfers. Those of a draw share the air, so a draw is one sample."""
    bulk = np.isinf(demands)
    logs = np.log(np.maximum(mbps, LEAST_MBPS) / np.maximum(start_mbps, LEAST_MBPS))
    mean, counts = float(logs[bulk].mean()), bulk.sum(axis=1)
    residuals = (logs - mean).sum(axis=1, where=bulk) / counts.mean()
    return Estimate(mean, Estimate.of(residuals).margin)


def _interval(log: Estimate) -> str | None:
    if not log.margin:
        return None
    return f"{np.exp(log.mean - log.margin):.2f} to {np.exp(log.mean + log.margin):.2f}"
