// What users lately got from each lever, what one that is held back would add, and what to do about a loss.

import { card, h, render, svg } from "../dom.js";
import { percent } from "../format.js";
import { byLever, finding, headline, interval, overall, potentials, prospect, remedies, verdict } from "../outcome.js";
import { badge } from "../standing.js";

// So that an interval of a fraction of a percent does not fill the scale.
const LEAST_REACH = 0.05;
const HALF_SCALE_PERCENT = 46;

export function gainPanel() {
  const flag = h("div", {});
  const body = h("div", {});
  const element = card("gain", "Realised gain", flag, body);

  function update({ session, stations }) {
    const [gain, against] = overall(session);
    if (session.mode === "silent") return showDark(gain);
    element.dataset.verdict = verdict(gain);
    render(flag, verdict(gain) === "hurting" && badge("alarm", "▼", "Hurting users"));
    render(
      body,
      h("p", { class: "figure" }, headline(session)),
      h("p", {}, prospect(session) ? "This is a prediction. Users have lately gained nothing." : finding(gain, against)),
      interval(gain) && [
        scale(gain, against),
        h("p", { class: "note" }, `Estimated at ${percent(gain.estimate)}, trials included. 95% interval: ${interval(gain)}.`),
      ],
      levers("Gained", byLever(session)),
      levers("Would add, by prediction", potentials(session)),
      verdict(session.realised_gain) === "hurting" && h("ul", { class: "remedies", "aria-label": "What you can do" },
        remedies(session, stations).map((text) => h("li", {}, text))),
    );
  }

  /** A gain from before every AP fell silent says nothing about the present. */
  function showDark(gain) {
    element.dataset.verdict = "unknown";
    render(flag);
    render(body, h("p", { class: "figure" }, "Unknown"), h("p", {}, "No AP is reporting.", gain && ` Before that it was ${percent(gain.estimate)}.`));
  }

  return { element, update };
}

function levers(title, gains) {
  const row = ([lever, gain]) => [h("dt", {}, lever), h("dd", {}, percent(gain.estimate)), h("dd", { class: "muted" }, interval(gain))];
  return gains.length > 0 && h("div", { class: "levers", role: "group", "aria-label": title },
    h("strong", {}, title), h("dl", {}, gains.flatMap(row)));
}

/** The interval as a bar, beside a mark for no gain. The text below it has the same numbers. */
function scale({ estimate, low, high }, against) {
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
    svg("text", { x: "50%", y: 35 }, against),
  );
}
