// What the pages that look back share: a range of time, and the charts, findings and events in it.

import { extent } from "../charts/time-chart.js";
import { card, h, select } from "../dom.js";
import { eventsPanel } from "../panels/events.js";
import { findingsPanel } from "../panels/findings.js";
import { TimeRange } from "../time-range.js";

const EVENTS_PER_STEP = 50;
const MOST = 1000;
const EVENT_KINDS = {
  "": "All events",
  "settings-changed,rule-set,rule-removed,paused,resumed,reset,seeded,token-issued,token-revoked,ap-added,ap-removed": "Settings and rules",
  "station-joined,station-left,station-roamed": "Comings and goings",
  "station-restricted,station-unrestricted": "Link steering",
  "plan-started,plan-applied,plan-rolled-back,plan-cancelled,plan-failed,switch-made,switch-failed,channel-changed": "Channels",
};

/** `path` leads from the network to a subject's history, and `filter` picks its findings and events. */
export function past(feed, path, filter, refreshNow) {
  const range = new TimeRange(refreshNow);
  const kinds = select("Events shown", EVENT_KINDS, refreshNow);
  let eventCount = EVENTS_PER_STEP;
  const events = eventsPanel(() => {
    eventCount = Math.min(MOST, eventCount + EVENTS_PER_STEP);
    refreshNow();
  }, kinds);

  async function read(state) {
    const [history, findings, happened] = await Promise.all([
      feed.within(range, state, [...path, "history"]),
      feed.within(range, state, ["findings"], { ...filter, limit: MOST }),
      feed.within(range, state, ["events"], { ...filter, order: "newest", limit: eventCount, ...(kinds.value && { kind: kinds.value }) }),
    ]);
    const bounds = extent(history, range.bounds, range.isLive);
    return { history, bounds, findings: findings.items, events: happened.items, hasOlderEvents: happened.next !== null && eventCount < MOST };
  }

  return {
    range,
    read,
    findings: findingsPanel("Findings", (state) => state.past.findings, { nothing: "Nothing was wrong in this time." }),
    events: { element: events.element, update: (state) => events.update({ ...state, ...state.past }) },
  };
}

const KEY = "Shaded times had a finding, and ▼ marks a change. Drag over a chart to look closer.";

/** A card of charts and strips. `shown` gives what they draw from the state. */
export function chartsPanel(title, tools, charts, shown) {
  const element = card("charts", title, tools, h("div", { class: "figures" }, charts.map((chart) => chart.element)), h("p", { class: "note" }, KEY));
  const update = (state) => charts.forEach((chart) => chart.update(shown(state)));
  return { element, update, close: () => charts.forEach((chart) => chart.close?.()) };
}
