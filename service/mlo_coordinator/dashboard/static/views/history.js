// A whole network in a range of time.

import { clientsChart, throughputChart } from "../charts/kinds.js";
import { NetworkFeed } from "../network-feed.js";
import { frame } from "./frame.js";
import { chartsPanel, past } from "./past.js";

export function historyView(name, refreshNow) {
  const feed = new NetworkFeed(name);
  const { range, read: readPast, findings, events } = past(feed, [], {}, refreshNow);
  const shown = ({ past: own }) => ({ ...own, findings: own.findings.filter(({ severity }) => severity === "critical") });
  const charts = chartsPanel("History", range.element, [throughputChart(range.zoom), clientsChart(range.zoom)], shown);

  async function read() {
    const state = await feed.read([]);
    return { ...state, past: await readPast(state) };
  }

  return frame({ feed, tab: "history", read, panels: [charts, findings, events], refreshNow, intervalMs: 5000 });
}
