// The station-by-link grid: what each station has now, what is best for it, and what it gets.

import { confirmRuleRemoval } from "../dialogs/confirmations.js";
import { askRule } from "../dialogs/rule.js";
import { card, h, named, render, select } from "../dom.js";
import { BANDS, UNKNOWN, linkSet, mbps, signed, whole } from "../format.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";

// On a narrow screen a row is three times as tall.
const ROWS_PER_PAGE = matchMedia("(max-width: 60rem)").matches ? 10 : 25;

const STEERING = { pinned: "Pinned", excluded: "Excluded", held: "Held by the seed", "no-choice": "No choice" };
const ABSENCES = { "ap-silent": "AP silent", unreported: "not reported", idle: "idle" };

const SUBSETS = {
  all: ["All stations", () => true],
  attention: ["Needing attention", (station) => warnings(station).length > 0],
  ruled: ["With a rule", (station) => station.rule !== null],
  restricted: ["Restricted in the best", (station) => station.best_link_ids.length < station.links.length],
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
    const sought = search.value.trim().toLowerCase();
    const matching = state.stations
      .filter((station) => [station.id, station.ap].some((name) => name.toLowerCase().includes(sought)))
      .filter(SUBSETS[subset.value][1])
      .sort(ORDERS[order.value][1]);
    const { items, controls } = pager.of(matching);
    const rows = items.map((station) => row(station, () => askRule(state, station, changed)));
    render(
      body,
      rows.length ? table(rows) : h("p", { class: "empty" }, "No station matches."),
      h("footer", {}, legend(), controls),
      absentRules(state, changed),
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

function warnings({ steering, left_out, unrestricted_until_round: until, rule_suspended }) {
  return [
    steering === "refusing" && "Refuses steering",
    steering !== "refusing" && until !== null && `Refused; unrestricted until round ${whole(until)}`,
    left_out && `Left out: ${ABSENCES[left_out] ?? left_out}`,
    rule_suspended && `Rule suspended: ${rule_suspended}`,
  ].filter(Boolean);
}

function table(rows) {
  const title = (text, unit, kind) => h("th", { scope: "col", class: kind }, text, unit && h("small", {}, unit));
  const titles = h(
    "tr",
    {},
    title("Station"),
    title("Links now", "GHz"),
    title("Best links", "GHz"),
    ["Last round", "Baseline", "Best", "Change"].map((text) => title(text, "Mbit/s", "number")),
    title("Notes", null, "notes"),
    h("th", { scope: "col" }, h("span", { class: "unseen" }, "Rule")),
  );
  return h("table", {}, h("thead", {}, titles), h("tbody", {}, rows));
}

function row(station, editRule) {
  const { best_throughput_mbps: best, baseline_throughput_mbps: baseline } = station;
  const number = (label, text) => h("td", { class: "number", "data-label": label }, text);
  const forbidden = station.rule?.forbidden_band_pairs ?? [];
  const remarks = [STEERING[station.steering], ...forbidden.map((pair) => `Never ${pair.join(" + ")} GHz`)];
  return h(
    "tr",
    { "data-key": station.id },
    h("th", { scope: "row" }, named(station.id), h("small", {}, named(station.ap))),
    linksCell("Links now", station, station.link_ids),
    linksCell("Best links", station, station.best_link_ids),
    number("Last round", mbps(station.throughput_mbps)),
    number("Baseline", mbps(baseline)),
    number("Best", mbps(best)),
    number("Change", best === null || baseline === null ? UNKNOWN : signed(best - baseline)),
    h(
      "td",
      { class: "notes" },
      warnings(station).map((text) => badge("warning", "▲", text)),
      remarks.filter(Boolean).map((text) => h("span", { class: "badge" }, text)),
    ),
    h("td", { class: "action" },
      h("button", { class: "small", "aria-label": `Pin ${station.id}`, onclick: editRule }, "Pin…")),
  );
}

function linksCell(label, station, ids) {
  const chip = ({ link_id, band, channel, width_mhz, rssi_dbm }) => {
    const signal = rssi_dbm === null ? "" : `, ${whole(rssi_dbm)} dBm`;
    const title = `Link ${link_id}: channel ${channel}, ${width_mhz} MHz${signal}`;
    return h("span", { class: `chip ${ids.includes(link_id) ? "on" : "off"}`, "data-band": band, title }, band);
  };
  const slots = BANDS.map((band) => h("span", {}, station.links.filter((x) => x.band === band).map(chip)));
  const grid = h("div", { class: "links", role: "img", "aria-label": linkSet(station, ids) }, slots);
  return h("td", { class: "allocation", "data-label": label }, grid);
}

function legend() {
  const key = (kind, text) => h("li", {}, h("span", { class: `chip ${kind}`, "data-band": "5", "aria-hidden": "true" }, "5"), text);
  return h("ul", { class: "legend" }, key("on", "In use"), key("off", "Set up, not used"),
    h("li", {}, "Baseline and Best are measured means, in Mbit/s"));
}

/** A rule outlives its station's visit, and takes effect again when the station returns. */
function absentRules({ name, rules, stations }, changed) {
  const present = new Set(stations.map((station) => station.id));
  const items = rules
    .filter(({ station }) => !present.has(station))
    .map(({ station }) => {
      const onclick = () => confirmRuleRemoval(name, station, changed);
      const remove = h("button", { class: "small", "aria-label": `Remove the rule of ${station}`, onclick }, "Remove…");
      return h("li", { "data-key": station }, named(station), remove);
    });
  const title = h("summary", {}, `Rules of stations that have left (${whole(items.length)})`);
  return items.length > 0 && h("details", { class: "absent" }, title, h("ul", {}, items));
}
