// The station-by-link grid: what each station has now, what it gets and, under a search, what is best for it.

import { askRule } from "../dialogs/rule.js";
import { card, h, named, render, select } from "../dom.js";
import { BANDS, UNKNOWN, linkSet, mbps, signed, whole } from "../format.js";
import { linker, searchFor } from "../names.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";

// On a narrow screen a row is three times as tall.
const ROWS_PER_PAGE = matchMedia("(max-width: 60rem)").matches ? 10 : 25;

// The search is the usual case, and a refusal has a warning, so those two need no remark.
const STEERING = { search: "", refusing: "", pinned: "Pinned", excluded: "Excluded", held: "Held by the seed", "no-choice": "No choice" };
const ABSENCES = { "ap-silent": "AP silent", unreported: "not reported", idle: "idle" };

const MBPS_COLUMNS = {
  "Last round": (station) => mbps(station.throughput_mbps),
  Baseline: (station) => mbps(station.baseline_throughput_mbps),
  Best: (station) => mbps(station.best_throughput_mbps),
  Change: ({ best_throughput_mbps: best, baseline_throughput_mbps: baseline }) =>
    best === null || baseline === null ? UNKNOWN : signed(best - baseline),
};

const SUBSETS = {
  all: ["All stations", () => true],
  attention: ["Needing attention", (station, session) => warnings(station, session).length > 0],
  ruled: ["With a rule", (station) => station.rule !== null],
  restricted: ["Restricted now", (station) => station.reason !== null],
};

const ORDERS = {
  id: ["By station", () => 0],
  ap: ["By AP", (a, b) => a.ap.localeCompare(b.ap, "en", { numeric: true })],
  slowest: ["Slowest first", (a, b) => settledMbps(a) - settledMbps(b)],
};

export function stationsPanel(changed) {
  const pager = new Pager(ROWS_PER_PAGE, draw);
  const narrow = () => {
    pager.rewind();
    draw();
  };
  const label = "Find a station or AP";
  const search = h("input", { type: "search", placeholder: label, "aria-label": label, oninput: narrow });
  const subset = select("Stations shown", labels(SUBSETS), narrow);
  const order = select("Order of stations", labels(ORDERS), narrow);
  const body = h("div", {});
  let state;

  function draw() {
    const { session } = state;
    const [matches, to] = [searchFor(search.value), linker(state)];
    const matching = state.stations
      .filter((station) => matches(station.id, station.name, station.ap, to.nameOfAp(station.ap)))
      .filter((station) => SUBSETS[subset.value][1](station, session))
      .sort(ORDERS[order.value][1]);
    const { items, controls } = pager.of(matching);
    const rows = items.map((station) => row(station, session, to, () => askRule(state, station, changed)));
    render(
      body,
      rows.length ? table(rows, session) : h("p", { class: "empty" }, "No station matches."),
      h("footer", {}, legend(session), controls),
    );
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element: card("stations", "Stations", [search, subset, order], body), update };
}

function labels(choices) {
  return Object.fromEntries(Object.entries(choices).map(([value, [label]]) => [value, label]));
}

function settledMbps(station) {
  return station.best_throughput_mbps ?? station.throughput_mbps ?? Number.MAX_VALUE;
}

function warnings({ steering, left_out, unrestricted_until_round: until, rule_suspended }, session) {
  const isOrdinary = session.following_demand && left_out === "idle";
  return [
    steering === "refusing" && "Refuses steering",
    steering !== "refusing" && until !== null && "Refused, and is left alone for now",
    left_out && !isOrdinary && `Left out: ${ABSENCES[left_out] ?? left_out}`,
    rule_suspended && `Rule suspended: ${rule_suspended}`,
  ].filter(Boolean);
}

/** While the allocation follows demand, no fixed one is measured, so there is none to compare. */
function columns({ following_demand, mode }) {
  const now = ["Links now", "link_ids"];
  if (!following_demand) return { links: [now, ["Best links", "best_link_ids"]], numbers: Object.keys(MBPS_COLUMNS) };
  return { links: mode === "observing" ? [now, ["Proposed links", "best_link_ids"]] : [now], numbers: ["Last round"] };
}

function table(rows, session) {
  const { links, numbers } = columns(session);
  const title = (text, unit, kind) => h("th", { scope: "col", class: kind }, text, unit && h("small", {}, unit));
  const titles = h(
    "tr",
    {},
    title("Station"),
    links.map(([text]) => title(text, "GHz")),
    numbers.map((text) => title(text, "Mbit/s", "number")),
    title("Notes", null, "notes"),
    h("th", { scope: "col" }, h("span", { class: "unseen" }, "Rule")),
  );
  return h("table", {}, h("thead", {}, titles), h("tbody", {}, rows));
}

function row(station, session, to, editRule) {
  const { links, numbers } = columns(session);
  const forbidden = station.rule?.forbidden_band_pairs ?? [];
  const remarks = [
    STEERING[station.steering] ?? station.steering,
    ...forbidden.map((pair) => `Never ${pair.join(" + ")} GHz`),
    station.relay && "Relay",
    station.mlo_mode?.toUpperCase(),
  ];
  return h(
    "tr",
    { "data-key": station.id },
    h("th", { scope: "row" }, to.station(station.id), h("small", {}, named(to.nameOfAp(station.ap)))),
    links.map(([label, field]) => linksCell(label, station, station[field])),
    numbers.map((label) => h("td", { class: "number", "data-label": label }, MBPS_COLUMNS[label](station))),
    h(
      "td",
      { class: "notes" },
      warnings(station, session).map((text) => badge("warning", "▲", text)),
      remarks.filter(Boolean).map((text) => h("span", { class: "badge" }, text)),
    ),
    h("td", { class: "action" },
      h("button", { class: "small changes", "aria-label": `Pin ${station.id}`, onclick: editRule }, "Pin…")),
  );
}

function linksCell(label, station, ids) {
  const chip = ({ link_id, band, channel, width_mhz, rssi_dbm }) => {
    const signal = rssi_dbm === null ? "" : `, ${whole(rssi_dbm)} dBm`;
    const title = `Link ${link_id}: channel ${channel}, ${width_mhz} MHz${signal}`;
    return h("span", { class: `chip ${ids.includes(link_id) ? "on" : "off"}`, "data-band": band, title }, band);
  };
  const bands = new Set([...BANDS, ...station.links.map((link) => link.band)]);
  const slots = [...bands].map((band) => h("span", {}, station.links.filter((x) => x.band === band).map(chip)));
  const grid = h("div", { class: "links", role: "img", "aria-label": linkSet(station, ids) }, slots);
  return h("td", { class: "allocation", "data-label": label }, grid);
}

function legend({ following_demand }) {
  const key = (kind, text) => h("li", {}, h("span", { class: `chip ${kind}`, "data-band": "5", "aria-hidden": "true" }, "5"), text);
  return h("ul", { class: "legend" }, key("on", "In use"), key("off", "Set up, not used"),
    !following_demand && h("li", {}, "Baseline and Best are measured means, in Mbit/s"));
}
