// A network's first screen: whether users are well, what needs attention, and what each lever gains.

import { to } from "../address.js";
import { throughputChart } from "../charts/kinds.js";
import { extent } from "../charts/time-chart.js";
import { askNewAp } from "../dialogs/devices.js";
import { card, h, render } from "../dom.js";
import { NetworkFeed } from "../network-feed.js";
import { apsPanel } from "../panels/aps.js";
import { attentionPanel } from "../panels/attention.js";
import { channelsPanel } from "../panels/channels.js";
import { clientsPanel } from "../panels/clients.js";
import { findingsPanel } from "../panels/findings.js";
import { gainPanel } from "../panels/gain.js";
import { leversPanel } from "../panels/levers.js";
import { movesPanel } from "../panels/moves.js";
import { verdictPanel } from "../panels/verdict.js";
import { firstAp } from "./first-ap.js";
import { frame } from "./frame.js";

const DAY_MS = 24 * 3600_000;

export function overviewView(name, refreshNow) {
  const feed = new NetworkFeed(name);
  const channels = channelsPanel(name, refreshNow);
  const first = h("div", {});
  const panels = [
    verdictPanel(),
    findingsPanel("Needs attention", ({ findings }) => findings.filter(({ until }) => until === null)),
    attentionPanel(({ isAboutTime }) => isAboutTime),
    gainPanel(),
    leversPanel(refreshNow),
    { element: channels.banner, update() {} },
    dayPanel(name),
    apsPanel(refreshNow),
    clientsPanel(),
    movesPanel(),
    channels,
  ];

  function arrange({ aps }, grid) {
    const add = h("button", { class: "primary changes", onclick: () => askNewAp(name, refreshNow) }, "Add AP…");
    grid.hidden = aps.length === 0;
    render(first, grid.hidden && firstAp(name, "Connect the first access point", add));
  }

  const read = () => feed.read(["network", "findings", "moves", "day"]);
  return frame({ feed, tab: "overview", read, panels, arrange, above: first, refreshNow });
}

function dayPanel(network) {
  const history = (since, until) => to({ network, view: "history", since: since?.toISOString(), until: until?.toISOString() });
  const chart = throughputChart((from, until) => (location.hash = history(new Date(from), new Date(until))));
  const update = ({ day, findings }) =>
    chart.update({ history: day, findings: findings.filter(({ severity }) => severity === "critical"), bounds: extent(day, [Date.now() - DAY_MS, Date.now()], true) });
  return { element: card("day", "The last 24 hours", h("a", { href: history() }, "Earlier days and findings"), chart.element), update, close: chart.close };
}
