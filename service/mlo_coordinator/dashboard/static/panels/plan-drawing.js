// The floor plan as SVG.

import { svg } from "../dom.js";
import { BANDS, counted } from "../format.js";
import { HEIGHT, WIDTH } from "./plan-layout.js";

const MAX_LABELLED_STATIONS = 24;
const MAX_LABELLED_APS = 36;
const MAX_LABEL_LENGTH = 12;

export function drawing({ aps, stations, pairs, isBlur, focused, toggleFocus, apAt, stationAt, pxPerMetre }) {
  // An AP and its stations come in separate replies, so one may briefly lack the other.
  const placed = stations.filter((station) => stationAt.has(station.id));
  const isDense = placed.length > MAX_LABELLED_STATIONS;
  const spokes = placed.map((station) => curve(stationAt.get(station.id), apAt.get(station.ap), 0));
  const radius = isBlur ? radiusByConflicts(pairs) : () => (isDense ? 2.5 : 5);
  const marks = placed.map((station) => {
    const isFocused = station.id === focused;
    const look = { r: isFocused ? 7 : radius(station.id), isFocused, isLabelled: isFocused || !isDense };
    return stationMark(station, stationAt.get(station.id), look, () => toggleFocus(station.id));
  });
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
    !isBlur && bandPaths,
    svg("g", {}, marks),
    svg("g", {}, aps.map((ap) => apMark(ap, apAt.get(ap.name), aps.length <= MAX_LABELLED_APS))),
    pxPerMetre !== null && scaleBar(pxPerMetre),
  );
}

/** The area is in proportion to the count. */
function radiusByConflicts(pairs) {
  const counts = new Map();
  for (const id of pairs.flatMap((pair) => pair.ends)) counts.set(id, (counts.get(id) ?? 0) + 1);
  const most = Math.max(...counts.values());
  return (id) => Math.max(1.5, 5.5 * Math.sqrt((counts.get(id) ?? 0) / most));
}

const xy = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

function curve(a, b, bow) {
  const control = xy((a.x + b.x) / 2 + bow * (b.y - a.y), (a.y + b.y) / 2 - bow * (b.x - a.x));
  return `M${xy(a.x, a.y)}Q${control} ${xy(b.x, b.y)}`;
}

function stationMark({ id, name, ap }, at, { r, isFocused, isLabelled }, onclick) {
  const kinds = ["station", at.guessed && "guessed", isFocused && "focused"].filter(Boolean);
  return svg(
    "g",
    { class: kinds.join(" "), transform: `translate(${xy(at.x, at.y)})`, onclick },
    svg("title", {}, `${name ?? id} on ${ap}`),
    svg("circle", { r }),
    isLabelled && svg("text", { y: -r - 4 }, shortened(name ?? id)),
  );
}

function apMark({ name: id, display_name, state }, at, isLabelled) {
  const name = display_name ?? id;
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
  if (/^([0-9a-f]{2}:){5}[0-9a-f]{2}$/.test(name)) return `…${name.slice(-5)}`;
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
