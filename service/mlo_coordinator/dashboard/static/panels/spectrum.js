// One band's spectrum: our radios now and as proposed, and the neighbours, on one axis.

import { moves, tuning } from "../channel-plan.js";
import { h, svg } from "../dom.js";
import { counted, whole } from "../format.js";

const CHANNEL_ZERO_MHZ = { 2.4: 2407, 5: 5000, 6: 5950 };
const OFF_RASTER_MHZ = { "2.4 14": 2484, "6 2": 5935 };
// The axis covers at least these channels, so that a crowd on one shows the room beside it.
const LEAST_AXIS = { 2.4: [1, 11], 5: [36, 165], 6: [1, 93] };
const LANE_PX = 22;
const AIR_PX = 36;
const [FAINT_DBM, LOUD_DBM] = [-95, -40];
const MOST_TICKS = 12;
const MOST_NAMES = 8;
const PERCENT_PER_LETTER = 0.75;

export function spectrum(band, links, neighbours, focus) {
  const now = grouped(band, links, (link) => link.current);
  const proposed = grouped(band, links, (link) => link.proposed);
  const others = grouped(band, neighbours, (one) => one);
  const edges = [
    ...LEAST_AXIS[band].flatMap((channel) => span(band, { channel, width_mhz: 20 })),
    ...[...now, ...proposed, ...others].flatMap(({ low, high }) => [low, high]),
  ];
  const [from, to] = [Math.min(...edges), Math.max(...edges)];
  const at = (mhz) => (100 * (mhz - from)) / (to - from);
  const row = (label, height, summary, marks) => [
    h("span", { class: "note" }, label),
    svg("svg", { height, role: "img", "aria-label": `${label}: ${summary}` }, marks),
  ];
  const ours = (label, groups, isChanged) => {
    const lanes = packed(groups);
    const blocks = groups.map((group, index) => block(group, lanes[index], at, focus, isChanged));
    const summary = groups.map((group) => `${counted(group.members.length, "radio")} on ${tuning(group.tuned)}`);
    return row(label, LANE_PX * (Math.max(...lanes) + 1), summary.join(", "), blocks);
  };
  return h(
    "div",
    { class: "spectrum", role: "group", "aria-label": `${band} GHz`, "data-band": band, "data-key": band },
    h("h3", {}, `${band} GHz`),
    svg("svg", { class: "axis", height: 18, "aria-hidden": "true" }, ticks(band, from, to, at)),
    ours("Now", now, () => false),
    links.some(moves) && ours("Proposed", proposed, moves),
    others.length > 0 && row("Neighbours", AIR_PX, counted(neighbours.length, "network"), others.map((group) => hill(group, at))),
  );
}

const frequency = (band, channel) => OFF_RASTER_MHZ[`${band} ${channel}`] ?? CHANNEL_ZERO_MHZ[band] + 5 * channel;

/** A channel whose centre is unknown is drawn around its primary. */
function span(band, { channel, width_mhz, center_channel }) {
  const centre = frequency(band, center_channel ?? channel);
  return [centre - width_mhz / 2, centre + width_mhz / 2];
}

/** One group for each stretch of spectrum, so the marks do not grow with the site. */
function grouped(band, items, tunedOf) {
  const groups = new Map();
  for (const item of items) {
    const tuned = tunedOf(item);
    const [low, high] = span(band, tuned);
    const key = `${low} ${high}`;
    if (!groups.has(key)) groups.set(key, { low, high, tuned, members: [] });
    groups.get(key).members.push(item);
  }
  return [...groups.values()].sort((a, b) => a.low - b.low || b.high - a.high);
}

/** Each group's lane: the first in which it overlaps no other. */
function packed(groups) {
  const ends = [];
  return groups.map(({ low, high }) => {
    const free = ends.findIndex((end) => end <= low);
    const lane = free < 0 ? ends.length : free;
    ends[lane] = high;
    return lane;
  });
}

function listed(names) {
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (rest > 0 ? ` and ${whole(rest)} more` : "");
}

function block({ low, high, tuned, members }, lane, at, focus, isChanged) {
  const names = members.map(({ ap }) => ap);
  const width = at(high) - at(low);
  const labels = [names.join(", "), counted(names.length, "AP")];
  const label = labels.find((text) => PERCENT_PER_LETTER * text.length < width) ?? whole(names.length);
  const kinds = ["block", members.some(isChanged) && "changed", focus && !names.includes(focus) && "dimmed"];
  const box = { x: `${at(low)}%`, width: `${width}%`, y: LANE_PX * lane, height: LANE_PX };
  // A nested <svg> clips its label.
  return svg(
    "svg",
    { class: kinds.filter(Boolean).join(" "), ...box },
    svg("title", {}, `${tuning(tuned)}: ${listed(names)}`),
    svg("rect", { width: "100%", y: 1, height: LANE_PX - 2, rx: 4 }),
    svg("text", { class: "label", x: "50%", y: 15 }, label),
    svg("text", { class: "count", x: "50%", y: 15 }, whole(names.length)),
  );
}

function hill({ low, high, tuned, members }, at) {
  const loudest = Math.max(...members.map(({ rssi_dbm }) => rssi_dbm));
  const height = AIR_PX * Math.min(1, Math.max(0.1, (loudest - FAINT_DBM) / (LOUD_DBM - FAINT_DBM)));
  const names = listed(members.map(({ ssid, bssid }) => ssid || bssid || "unnamed"));
  return svg(
    "rect",
    { class: "neighbour", x: `${at(low)}%`, width: `${at(high) - at(low)}%`, y: AIR_PX - height, height },
    svg("title", {}, `${tuning(tuned)}, up to ${whole(loudest)} dBm: ${names}`),
  );
}

function ticks(band, from, to, at) {
  const run = (first, last, step) => Array.from({ length: (last - first) / step + 1 }, (_, n) => first + n * step);
  const channels = { 2.4: run(1, 14, 1), 5: [...run(36, 132, 16), 149, 165], 6: run(1, 225, 16) }[band];
  const shown = channels.filter((n) => frequency(band, n) > from && frequency(band, n) < to);
  const step = Math.ceil(shown.length / MOST_TICKS);
  return shown
    .filter((_, index) => index % step === 0)
    .map((n) => svg("text", { x: `${at(frequency(band, n))}%`, y: 13 }, String(n)));
}
