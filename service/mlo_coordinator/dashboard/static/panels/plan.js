// The floor plan, with a line between every two stations that contend under an allocation.

import { card, h, render, select, svg } from "../dom.js";
import { BANDS, counted, linksOf, whole } from "../format.js";
import { layOut } from "./plan-layout.js";

const [WIDTH, HEIGHT] = [420, 300];
const MAX_LABELLED_STATIONS = 24;
const MAX_LABELLED_APS = 36;
const MAX_LABEL_LENGTH = 12;

const LINKS_UNDER = {
  best: (station) => linksOf(station, station.best_link_ids),
  now: (station) => linksOf(station, station.link_ids),
  baseline: (station) => station.links,
};

export function planPanel() {
  const under = select("Allocation drawn", { best: "Best", now: "Now", baseline: "Baseline" }, draw);
  const body = h("div", {});
  let state;

  function draw() {
    const { aps, stations } = state;
    if (stations.length === 0) return render(body);
    const layout = layOut(aps, stations, WIDTH, HEIGHT);
    const pairs = conflicts(stations, LINKS_UNDER[under.value]);
    const caption = [
      conflictTally(stations, pairs, under.value),
      layout.pxPerMetre === null && "Not to scale: some AP gives no position.",
      [...layout.stationAt.values()].some((at) => at.guessed) && "Hollow stations give no position.",
    ].filter(Boolean).join(" ");
    const legend = BANDS.map((band) => h("li", {}, h("span", { class: "line", "data-band": band }), `${band} GHz`));
    render(
      body,
      h("ul", { class: "legend" }, legend, h("li", {}, "■ AP"), h("li", {}, "● Station")),
      drawing(aps, stations, layout, pairs),
      h("p", { class: "note" }, caption),
    );
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element: card("plan", "Floor plan and conflicts", under, body), update };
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

function conflictTally(stations, pairs, under) {
  const isKnown = stations.some((station) => station.links.some((link) => link.conflicts !== null));
  if (!isKnown) return "The APs do not report conflicts.";
  const tally = `${counted(pairs.length, "conflict")} on shared bands`;
  if (under === "baseline") return `${tally}.`;
  return `${tally}, against ${whole(conflicts(stations, LINKS_UNDER.baseline).length)} in the baseline.`;
}

function drawing(aps, stations, { apAt, stationAt, pxPerMetre }, pairs) {
  // An AP and its stations come in separate replies, so one may briefly lack the other.
  const placed = stations.filter((station) => stationAt.has(station.id));
  const isDense = placed.length > MAX_LABELLED_STATIONS;
  const spokes = placed.map((station) => curve(stationAt.get(station.id), apAt.get(station.ap), 0));
  // Each band bows differently, so that a pair's conflicts on several bands do not hide each other.
  const bandPaths = BANDS.map((band, index) => {
    const ends = pairs.filter((pair) => pair.band === band).map((pair) => pair.ends.map((id) => stationAt.get(id)));
    const d = ends.filter(([a, b]) => a && b).map(([a, b]) => curve(a, b, (index - 1) * 0.1));
    return svg("path", { class: "conflict", "data-band": band, d: d.join("") });
  });
  const label = `${counted(aps.length, "AP")} and ${counted(placed.length, "station")}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: isDense && "dense", role: "img", "aria-label": label },
    svg("path", { class: "spoke", d: spokes.join("") }),
    bandPaths,
    svg("g", {}, placed.map((station) => stationMark(station, stationAt.get(station.id), isDense))),
    svg("g", {}, aps.map((ap) => apMark(ap, apAt.get(ap.name), aps.length <= MAX_LABELLED_APS))),
    pxPerMetre !== null && scaleBar(pxPerMetre),
  );
}

const xy = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

function curve(a, b, bow) {
  const control = xy((a.x + b.x) / 2 + bow * (b.y - a.y), (a.y + b.y) / 2 - bow * (b.x - a.x));
  return `M${xy(a.x, a.y)}Q${control} ${xy(b.x, b.y)}`;
}

function stationMark({ id, ap }, at, isDense) {
  return svg(
    "g",
    { class: `station ${at.guessed ? "guessed" : ""}`, transform: `translate(${xy(at.x, at.y)})` },
    svg("title", {}, `${id} on ${ap}`),
    svg("circle", { r: isDense ? 2.5 : 5 }),
    !isDense && svg("text", { y: -9 }, shortened(id)),
  );
}

function apMark({ name, state }, at, isLabelled) {
  return svg(
    "g",
    { class: `ap ${state}`, transform: `translate(${xy(at.x, at.y)})` },
    svg("title", {}, `${name}: ${state}`),
    svg("rect", { x: -6, y: -6, width: 12, height: 12, rx: 2 }),
    state === "silent" && svg("path", { d: "M-3 -3L3 3M3 -3L-3 3" }),
    isLabelled && svg("text", { y: 18 }, shortened(name)),
  );
}

/** MAC addresses differ at the end, and other names mostly at the start. */
function shortened(name) {
  if (/^([0-9a-f]{2}:){5}[0-9a-f]{2}$/.test(name)) return name.slice(-5);
  const letters = [...name];
  return letters.length > MAX_LABEL_LENGTH ? `${letters.slice(0, MAX_LABEL_LENGTH - 1).join("")}…` : name;
}

function scaleBar(pxPerMetre) {
  const mostMetres = 50 / pxPerMetre;
  const unit = 10 ** Math.floor(Math.log10(mostMetres));
  const metres = [5, 2, 1].map((step) => step * unit).find((length) => length <= mostMetres) ?? unit;
  return svg(
    "g",
    { class: "scale", transform: `translate(4 ${HEIGHT - 6})` },
    svg("path", { d: `M0 -4V0H${metres * pxPerMetre}V-4` }),
    svg("text", { x: metres * pxPerMetre + 5 }, `${metres.toLocaleString("en")} m`),
  );
}
