// One network: its panels, and the feed that fills them.

import { h, named, render } from "../dom.js";
import { NetworkFeed } from "../network-feed.js";
import { apsPanel } from "../panels/aps.js";
import { attentionPanel } from "../panels/attention.js";
import { channelsPanel } from "../panels/channels.js";
import { chartPanel } from "../panels/chart.js";
import { eventsPanel } from "../panels/events.js";
import { gainPanel } from "../panels/gain.js";
import { headingPanel } from "../panels/heading.js";
import { planPanel } from "../panels/plan.js";
import { restrictionsPanel } from "../panels/restrictions.js";
import { seedPanel } from "../panels/seed.js";
import { stationsPanel } from "../panels/stations.js";
import { summaryPanel } from "../panels/summary.js";
import { treePanel } from "../panels/tree.js";
import { firstAp } from "./first-ap.js";

export function networkView(name, refreshNow) {
  const feed = new NetworkFeed(name);
  const heading = headingPanel(refreshNow);
  const chart = chartPanel((lastRounds) => {
    feed.lastRounds = lastRounds;
    refreshNow();
  });
  const events = eventsPanel(() => {
    feed.wantOlderEvents();
    refreshNow();
  });
  const channels = channelsPanel(name, refreshNow);
  const panels = [
    gainPanel(),
    restrictionsPanel(),
    attentionPanel(),
    channels,
    summaryPanel(),
    chart,
    planPanel(),
    treePanel(),
    stationsPanel(refreshNow),
    seedPanel(refreshNow),
    apsPanel(),
    events,
  ];
  const notice = h("div", {}, h("p", { class: "muted" }, "Loading…"));
  const grid = h("div", { class: "panels", hidden: true }, panels.map((panel) => panel.element));
  const back = h("a", { class: "back", href: "#/" }, "← All networks");

  async function refresh() {
    let state;
    try {
      state = await feed.read();
    } catch (error) {
      if (![404, 422].includes(error.status)) throw error;
      feed.forget();
      heading.element.hidden = channels.banner.hidden = grid.hidden = true;
      return render(notice, missing(name, error));
    }
    const isWaiting = state.session.phase === "waiting";
    heading.element.hidden = channels.banner.hidden = false;
    grid.hidden = isWaiting && state.aps.length + state.events.length === 0;
    // A network that has emptied, as an office does at night, still has APs and a history to show.
    grid.classList.toggle("waiting", isWaiting);
    grid.classList.toggle("no-history", state.series.points.length === 0);
    render(notice, isWaiting && state.aps.length === 0 && firstAp(name));
    for (const panel of [heading, ...panels]) panel.update(state);
  }

  const element = h("div", { class: "stack" }, back, heading.element, channels.banner, notice, grid);
  return { title: name, element, refresh, intervalMs: 2000, close: chart.close };
}

function missing(name, error) {
  const title = h("h1", {}, "Cannot show ", named(name));
  return h("section", { class: "card" }, title, h("p", { class: "muted" }, error.message));
}
