// What users lately got over no link steering, and what to do if that is less.

import { card, h, render, svg } from "../dom.js";
import { percent } from "../format.js";
import { finding, headline, interval, remedies, verdict } from "../outcome.js";
import { badge } from "../standing.js";

// So that an interval of a fraction of a percent does not fill the scale.
const LEAST_REACH = 0.05;
const HALF_SCALE_PERCENT = 46;

export function gainPanel() {
  const flag = h("div", {});
  const body = h("div", {});
  const element = card("gain", "Realised gain", flag, body);

  function update({ session, stations }) {
    const gain = session.realised_gain;
    const isHurting = verdict(gain) === "hurting";
    element.dataset.verdict = verdict(gain);
    render(flag, isHurting && badge("alarm", "▼", "Hurting users"));
    render(
      body,
      h("p", { class: "figure" }, headline(gain)),
      h("p", {}, finding(gain)),
      interval(gain) && [
        scale(gain),
        h("p", { class: "note" }, `Estimated at ${percent(gain.estimate)}, trials included. 95% interval: ${interval(gain)}.`),
      ],
      h("p", { class: "note" }, "What channel plans gain is not counted here."),
      isHurting && h("ul", { class: "remedies", "aria-label": "What you can do" },
        remedies(session, stations).map((text) => h("li", {}, text))),
    );
  }

  return { element, update };
}

/** The interval as a bar, beside a mark for no link steering. The text below it has the same numbers. */
function scale({ estimate, low, high }) {
  const reach = Math.max(LEAST_REACH, -low, high);
  const at = (gain) => `${(50 + (HALF_SCALE_PERCENT * gain) / reach).toFixed(1)}%`;
  const span = (kind, from, to) => svg("line", { class: kind, x1: at(from), x2: at(to), y1: 12, y2: 12 });
  return svg(
    "svg",
    { "aria-hidden": "true" },
    span("axis", -reach, reach),
    span("interval", low, high),
    svg("line", { class: "zero", x1: "50%", x2: "50%", y1: 2, y2: 22 }),
    svg("circle", { cx: at(estimate), cy: 12, r: 5 }),
    svg("text", { x: "50%", y: 35 }, "No link steering"),
  );
}
