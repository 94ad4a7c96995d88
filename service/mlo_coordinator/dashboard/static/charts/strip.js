// A bar over clock time that says which AP or channel was in use.

import { h, named, render, svg } from "../dom.js";
import { dayAndTime } from "../format.js";
import { longestGapS } from "./time-chart.js";

const COLOURS = 6;

/** `of(step)` gives the text for a step, or null. */
export function strip(title, of) {
  const bar = h("div", { class: "bar" });
  const legend = h("ul", { class: "legend" });
  const element = h("figure", { class: "strip", "aria-label": title }, h("figcaption", {}, h("h3", {}, title), legend), bar);

  function update({ history, bounds: [from, to] }) {
    const runs = runsOf(history, of);
    const texts = [...new Set(runs.map(({ text }) => text))];
    const at = (time) => (100 * (Math.min(time, to) - from)) / (to - from);
    const tint = (text) => `tint-${texts.indexOf(text) % COLOURS}`;
    const blocks = runs.map(({ text, start, end }) =>
      svg(
        "svg",
        { class: `run ${tint(text)}`, x: `${at(start)}%`, width: `${Math.max(at(end) - at(start), 0.3)}%` },
        svg("title", {}, `${text}, from ${dayAndTime(new Date(1000 * start))}`),
        svg("rect", { width: "100%", height: "100%" }),
      ),
    );
    render(legend, texts.map((text) => h("li", {}, h("span", { class: `swatch ${tint(text)}` }), named(text))));
    render(bar, svg("svg", { height: 16, role: "img", "aria-label": texts.join(", ") || "None" }, blocks));
  }

  return { element, update };
}

function runsOf(history, of) {
  const longestS = longestGapS(history);
  const runs = [];
  for (const step of history.items) {
    const [text, time, last] = [of(step), Date.parse(step.at) / 1000, runs.at(-1)];
    const follows = last && time - last.latest <= longestS;
    if (follows) last.end = time;
    if (follows && last.text === text) Object.assign(last, { latest: time, end: time + history.step_s });
    else runs.push({ text, start: time, latest: time, end: time + history.step_s });
  }
  return runs.filter(({ text }) => text != null);
}
