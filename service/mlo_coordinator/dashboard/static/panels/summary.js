// How far the search has come, and what its best allocation gains. Only steady demand has one.

import { h, render } from "../dom.js";
import { counted, mbps, whole } from "../format.js";
import { baselineMeaning, gainFigure, losses } from "../standing.js";

export function summaryPanel() {
  const element = h("section", { class: "summary", "aria-label": "Search" });

  function update({ session, stations }) {
    element.hidden = session.following_demand;
    if (element.hidden) return render(element);
    const { best, baseline, gain } = session;
    const restricted = best.stations.filter((station) => station.restricted).length;
    render(
      element,
      tile("Best over baseline", gain === null ? unmeasured() : figure(gainFigure(gain)),
        note(gainBasis(session)), gain !== null && note(losses(stations))),
      tile("Best allocation", measurements(best, `${counted(restricted, "station")} restricted`),
        best.throughput_mbps === null && prediction(best)),
      tile("Baseline", measurements(baseline, baselineMeaning(stations))),
      tile("Convergence", convergence(session)),
    );
  }

  return { element, update };
}

const tile = (title, ...content) =>
  h("div", { class: "card tile", role: "group", "aria-label": title }, h("h2", {}, title), content);

const figure = (value, unit) => h("p", { class: "figure" }, value, unit && h("small", {}, ` ${unit}`));

const note = (text) => h("p", { class: "note" }, text);

const unmeasured = () => h("p", { class: "figure unmeasured" }, "Not measured yet");

function gainBasis({ objective, left_out_stations }) {
  const scope = left_out_stations.length > 0 ? ", without the stations left out" : "";
  const aim = objective === "throughput" ? "" : `. The search aims at ${objective}`;
  return `In measured total throughput${scope}${aim}`;
}

function measurements({ throughput_mbps, worst_station_mbps, jain_index }, description) {
  if (throughput_mbps === null) return [unmeasured(), note(description)];
  const fairness = jain_index === null ? "" : `, fairness\u00a0${jain_index.toFixed(2)}`;
  const spread = note(`Slowest ${mbps(worst_station_mbps)}\u00a0Mbit/s${fairness}`);
  return [figure(mbps(throughput_mbps), "Mbit/s"), note(description), spread];
}

/** Rounded, worded and framed so that nobody takes it for a measurement. */
function prediction({ predicted_throughput_mbps: predicted }) {
  return predicted !== null && h("p", { class: "prediction" }, `Predicted by the model: about ${whole(predicted)} Mbit/s`);
}

function convergence({ layers, converged_layers, rounds_measured, strategy }) {
  const effort = note(`${counted(rounds_measured, "round")} of ${strategy}`);
  if (layers === 0) return [h("p", { class: "figure unmeasured" }, "Nothing to search"), effort];
  return [
    figure(`${whole(converged_layers)} of ${whole(layers)}`, "settled"),
    h("progress", { max: layers, value: converged_layers, "aria-label": "Stations settled" }),
    effort,
  ];
}
