// What changed and why, newest first.

import { to } from "../address.js";
import { card, h, named, render } from "../dom.js";
import { moment } from "../format.js";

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

export function eventsPanel(wantOlder, tools) {
  const list = h("ol", { class: "feed", tabindex: 0, "aria-label": "Events, newest first" });

  function update({ name, aps, events, hasOlderEvents }) {
    const older = h("button", { class: "small", onclick: wantOlder }, "Show older events");
    const isAp = ({ kind, subject }) => kind.startsWith("ap-") || kind.startsWith("token-") || aps.some((ap) => ap.name === subject);
    const link = (event) => to({ network: name, [isAp(event) ? "ap" : "station"]: event.subject });
    render(
      list,
      events.length ? events.map((event) => item(event, link)) : h("li", { class: "empty" }, "There are no events to show."),
      hasOlderEvents && h("li", { "data-key": "older" }, older),
    );
  }

  return { element: card("events", "Events", tools, list), update };
}

/** The numbers behind a sentence, on request. */
export const numbers = (detail) => detail && h("details", { class: "note" }, h("summary", {}, "Numbers"), named(detail));

function item(event, link) {
  const { id, at, kind, code, subject, subject_name, message, actor, detail } = event;
  const title = (code ?? kind).replaceAll("-", " ").replace(/^ap\b|^./, (start) => start.toUpperCase());
  return h(
    "li",
    { "data-key": id },
    h(
      "div",
      {},
      h("strong", { class: WARNINGS.has(kind) && "warn" }, WARNINGS.has(kind) && "▲ ", title),
      subject !== null && [" ", h("a", { href: link(event) }, named(subject_name ?? subject))],
      h("small", {}, named(message)),
      numbers(detail),
    ),
    h("div", { class: "when" }, h("time", { datetime: at }, moment(new Date(at))), actor && h("small", {}, "by ", named(actor))),
  );
}
