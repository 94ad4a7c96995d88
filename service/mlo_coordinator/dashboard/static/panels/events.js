// What changed and why, newest first.

import { card, h, named, render } from "../dom.js";
import { moment, whole } from "../format.js";

const WARNINGS = new Set([
  "ap-silent",
  "drift",
  "budget-spent",
  "fell-back",
  "plan-failed",
  "plan-rolled-back",
  "plan-rolling-back",
  "rule-suspended",
  "station-left-out",
  "station-refused",
  "station-unsteerable",
  "switch-failed",
]);

export function eventsPanel(wantOlder) {
  const list = h("ol", { class: "feed", tabindex: 0, "aria-label": "Events, newest first" });

  function update({ events, hasOlderEvents }) {
    const older = h("button", { class: "small", onclick: wantOlder }, "Show older events");
    render(
      list,
      events.length ? events.map(item) : h("li", { class: "empty" }, "Nothing has happened yet."),
      hasOlderEvents && h("li", { "data-key": "older" }, older),
    );
  }

  return { element: card("events", "Events", null, list), update };
}

function item({ id, at, round, kind, subject, message }) {
  const title = kind.replaceAll("-", " ").replace(/^ap\b|^./, (start) => start.toUpperCase());
  return h(
    "li",
    { "data-key": id },
    h(
      "div",
      {},
      h("strong", { class: WARNINGS.has(kind) && "warn" }, WARNINGS.has(kind) && "▲ ", title),
      subject !== null && [" ", named(subject)],
      h("small", {}, message),
    ),
    h("div", { class: "when" }, h("time", { datetime: at }, moment(new Date(at))), h("small", {}, `round ${whole(round)}`)),
  );
}
