// The floor plan, with a line between every two stations that contend under an allocation.

import { card, h, render, select } from "../dom.js";
import { BANDS, counted, linksOf, whole } from "../format.js";
import { drawing } from "./plan-drawing.js";
import { layOut } from "./plan-layout.js";

// More lines than this are a blur, so the stations' sizes stand in for them.
const MAX_LINES = 150;

const LINKS_UNDER = {
  best: (station) => linksOf(station, station.best_link_ids),
  now: (station) => linksOf(station, station.link_ids),
  baseline: (station) => linksOf(station, station.baseline_link_ids),
};

const ALLOCATIONS = { best: "Best", now: "Now", baseline: "Baseline" };

export function planPanel() {
  const under = select("Allocation drawn", {}, draw);
  const focus = select("Station whose conflicts are drawn", {}, draw);
  const body = h("div", {});
  let state;

  function toggleFocus(id) {
    focus.value = focus.value === id ? "" : id;
    draw();
  }

  function draw() {
    const { aps, stations } = state;
    if (stations.length === 0) return render(body);
    const layout = layOut(aps, stations);
    const focused = focus.value;
    const pairsUnder = (allocation) =>
      conflicts(stations, LINKS_UNDER[allocation]).filter(({ ends }) => !focused || ends.includes(focused));
    const pairs = pairsUnder(under.value);
    const isBlur = !focused && pairs.length > MAX_LINES;
    const isKnown = stations.some((station) => station.links.some((link) => link.conflicts !== null));
    const against = under.value === "baseline" ? "" : `, against ${whole(pairsUnder("baseline").length)} in the baseline`;
    const caption = [
      isKnown ? `${counted(pairs.length, "conflict")} on shared bands${against}.` : "The APs report no conflict graph.",
      isBlur && "Larger stations have more; choose one to see its own.",
      layout.pxPerMetre === null && "Not to scale: some AP gives no position.",
      [...layout.stationAt.values()].some((at) => at.guessed) && "Hollow stations give no position.",
    ].filter(Boolean).join(" ");
    const legend = BANDS.map((band) => h("li", {}, h("span", { class: "line", "data-band": band }), `${band} GHz`));
    render(
      body,
      h("ul", { class: "legend" }, h("li", {}, "■ AP"), h("li", {}, "● Station"), isKnown && !isBlur && legend),
      drawing({ aps, stations, pairs, isBlur, focused, toggleFocus, ...layout }),
      h("p", { class: "note" }, caption),
    );
  }

  function update(newState) {
    state = newState;
    const option = (value, text) => h("option", { value, "data-key": value }, text);
    const offered = Object.keys(ALLOCATIONS).filter((name) => name !== "best" || !state.session.following_demand);
    const drawn = under.value;
    render(under, offered.map((name) => option(name, ALLOCATIONS[name])));
    if (under.value !== drawn) under.value = offered.includes(drawn) ? drawn : offered[0];
    const focused = focus.value;
    render(focus, option("", "All stations"), state.stations.map(({ id, name }) => option(id, name ?? id)));
    if (focus.value !== focused) focus.value = state.stations.some(({ id }) => id === focused) ? focused : "";
    draw();
  }

  return { element: card("plan", "Floor plan", [focus, under], body), update };
}

/** Each pair once for each band on which both are active and either defers to the other. */
function conflicts(stations, linksUnder) {
  const bandsOf = new Map(stations.map((one) => [one.id, linksUnder(one).map((link) => link.band)]));
  const pairs = new Map();
  for (const station of stations) {
    for (const { band, conflicts: others } of linksUnder(station)) {
      for (const other of others ?? []) {
        const ends = [station.id, other].sort();
        if (bandsOf.get(other)?.includes(band)) pairs.set(`${band}\n${ends.join("\n")}`, { band, ends });
      }
    }
  }
  return [...pairs.values()];
}
