// The clients, by name, with their signals. A search also finds those that have left.

import { get } from "../api.js";
import { card, h, named, render, select } from "../dom.js";
import { isAboutClient, look } from "../findings.js";
import { UNKNOWN, dayAndTime, dbm, linkSet, mbps, whole } from "../format.js";
import { byName, linker, searchFor, stationName } from "../names.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";

// On a narrow screen a row is three times as tall.
const ROWS_PER_PAGE = matchMedia("(max-width: 60rem)").matches ? 6 : 12;
const TYPING_MS = 200;
const WEAK_DBM = -75;

const ORDERS = {
  name: ["By name", () => 0],
  signal: ["Weakest first", (a, b) => (a.rssi_dbm ?? 0) - (b.rssi_dbm ?? 0)],
  busy: ["Busiest first", (a, b) => b.throughput_mbps - a.throughput_mbps],
};

/** Those of one `ap`, or all. */
export function clientsPanel(ap) {
  const pager = new Pager(ROWS_PER_PAGE, draw);
  const label = "Find a client";
  const search = h("input", { type: "search", placeholder: "Name, address or AP", "aria-label": label, maxlength: 128, oninput: seek });
  const labels = Object.fromEntries(Object.entries(ORDERS).map(([value, [text]]) => [value, text]));
  const order = select("Order of clients", labels, draw);
  const body = h("div", {});
  let [state, gone, timer] = [null, [], null];

  function seek() {
    pager.rewind();
    gone = [];
    draw();
    clearTimeout(timer);
    const q = search.value.trim();
    if (!q) return;
    timer = setTimeout(async () => {
      const page = await get([state.name, "stations"], { q, connected: false, ...(ap && { ap }) }).catch(() => null);
      if (page && q === search.value.trim()) gone = page.items;
      draw();
    }, TYPING_MS);
  }

  function draw() {
    const links = linker(state);
    const matches = searchFor(search.value);
    const open = new Map(state.findings.filter((one) => one.until === null && isAboutClient(one)).map((one) => [one.subject, one]));
    const offline = new Set(state.aps.filter(({ online }) => !online).map(({ name }) => name));
    const troubledFirst = (a, b) => (order.value === "name" ? open.has(b.id) - open.has(a.id) : 0);
    const present = state.stations
      .filter((one) => (!ap || one.ap === ap) && matches(one.id, one.name, one.ap, links.nameOfAp(one.ap)))
      .sort((a, b) => troubledFirst(a, b) || ORDERS[order.value][1](a, b) || byName(stationName(a), stationName(b)));
    const { items, controls } = pager.of([...present, ...gone.filter(({ id }) => !present.some((one) => one.id === id))]);
    const rows = items.map((one) => row(one, links, open.get(one.id), offline.has(one.ap)));
    render(body, rows.length ? table(rows) : h("p", { class: "empty" }, search.value ? "No client matches." : "None is connected."), controls);
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element: card("stations clients", "Clients", [search, order], body), update };
}

function table(rows) {
  const title = (text, kind) => h("th", { scope: "col", class: kind }, text);
  const titles = [title("Client"), title("AP"), title("Band"), title("Signal", "number"), title("PHY rate", "number"), title("Mbit/s", "number"), title("Notes", "notes")];
  return h("table", {}, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, rows));
}

function row(station, links, finding, isApOffline) {
  const isHeard = station.connected && !isApOffline;
  const number = (label, value, format, kind = "") =>
    h("td", { class: `number ${kind}`, "data-label": label }, isHeard && value != null ? format(value) : UNKNOWN);
  const seen = station.last_seen && `Last seen ${dayAndTime(new Date(station.last_seen))}`;
  return h(
    "tr",
    { "data-key": station.id },
    h("th", { scope: "row" }, links.station(station.id, station.name), station.name && h("small", {}, named(station.id))),
    h("td", { class: "place", "data-label": "AP" }, links.ap(station.ap)),
    h("td", { class: "place", "data-label": "Band" }, linkSet(station, station.link_ids).replaceAll(" GHz +", " +") || UNKNOWN),
    number("Signal", station.rssi_dbm, dbm, isHeard && station.rssi_dbm < WEAK_DBM ? "warn" : ""),
    number("PHY rate", station.tx_rate_mbps, whole),
    number("Mbit/s", station.throughput_mbps, mbps),
    h("td", { class: "notes" }, finding && badge(...look(finding)), !isHeard && seen && h("span", { class: "badge" }, seen), station.rule && h("span", { class: "badge" }, "Has a rule")),
  );
}
