// Link steering: who is restricted and why, and the search's internals.

import { h } from "../dom.js";
import { NetworkFeed } from "../network-feed.js";
import { attentionPanel } from "../panels/attention.js";
import { chartPanel } from "../panels/chart.js";
import { eventsPanel } from "../panels/events.js";
import { gainPanel } from "../panels/gain.js";
import { planPanel } from "../panels/plan.js";
import { restrictionsPanel } from "../panels/restrictions.js";
import { seedPanel } from "../panels/seed.js";
import { stationsPanel } from "../panels/stations.js";
import { summaryPanel } from "../panels/summary.js";
import { treePanel } from "../panels/tree.js";
import { frame } from "./frame.js";

export function linksView(name, refreshNow) {
  const feed = new NetworkFeed(name);
  const chart = chartPanel((lastRounds) => {
    feed.lastRounds = lastRounds;
    refreshNow();
  });
  const events = eventsPanel(() => {
    feed.wantOlderEvents();
    refreshNow();
  });
  const panels = [
    gainPanel(),
    restrictionsPanel(),
    attentionPanel(),
    summaryPanel(),
    chart,
    planPanel(),
    treePanel(),
    stationsPanel(refreshNow),
    seedPanel(refreshNow),
    events,
  ];
  const nobody = h("p", { class: "empty" }, "There is no client to steer.");

  // A network that has emptied, as an office does at night, still has a history to show.
  function arrange({ session, series }, grid) {
    nobody.hidden = session.phase !== "waiting";
    grid.classList.toggle("waiting", session.phase === "waiting");
    grid.classList.toggle("no-history", series.points.length === 0);
  }

  const read = () => feed.read(["series"]);
  return frame({ feed, tab: "links", read, panels, arrange, above: nobody, refreshNow, intervalMs: 2000 });
}
