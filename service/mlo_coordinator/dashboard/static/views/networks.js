// Every network, and which of them need attention.

import { get, getAll } from "../api.js";
import { h, named, render } from "../dom.js";
import { UNKNOWN, counted, mbps, whole } from "../format.js";
import { Pager } from "../pager.js";
import { activity, badge, concerns, gainFigure, phaseBadge } from "../standing.js";
import { firstAp } from "./first-ap.js";

// Each network costs a request, so a large service's are read in turns.
const SESSIONS_PER_REFRESH = 25;
const ROWS_PER_PAGE = 50;

export function networksView() {
  const element = h("div", { class: "stack" }, h("p", { class: "muted" }, "Loading…"));
  const pager = new Pager(ROWS_PER_PAGE, draw);
  const readings = new Map();
  let networks = [];

  async function refresh() {
    networks = await getAll([]);
    const readAt = ({ name }) => readings.get(name)?.at ?? 0;
    const due = networks.toSorted((a, b) => readAt(a) - readAt(b)).slice(0, SESSIONS_PER_REFRESH);
    draw();
    for (const { name } of due) {
      readings.set(name, { at: performance.now(), ...(await read(name)) });
      draw();
    }
  }

  function draw() {
    const rows = networks.map((network) => ({ network, ...readings.get(network.name) }));
    const troubled = rows.filter((one) => one.troubles?.length);
    const { items, controls } = pager.of([...new Set([...troubled, ...rows])]);
    const need = `${whole(troubled.length)} ${troubled.length === 1 ? "needs" : "need"} attention`;
    const tally = `${counted(rows.length, "network")}${troubled.length ? `, of which ${need}` : ""}`;
    render(
      element,
      h("div", {}, h("h1", {}, "Networks"), h("p", { class: "muted" }, rows.length ? tally : "None yet")),
      rows.length ? h("section", { class: "card networks" }, table(items), controls) : firstAp(),
    );
  }

  return { title: "Networks", element, refresh, intervalMs: 4000 };
}

/** A fault in one network must not hide the others. */
async function read(name) {
  try {
    const session = await get([name, "session"]);
    return { session, troubles: concerns(session) };
  } catch (error) {
    if (![404, 500].includes(error.status)) throw error;
    return { troubles: [{ text: `Cannot be read: ${error.message}` }] };
  }
}

function table(rows) {
  const text = (title) => h("th", { scope: "col" }, title);
  const number = (title) => h("th", { scope: "col", class: "number" }, title);
  const titles = [text("Network"), text("Phase"), ["Round", "Baseline, Mbit/s", "Best, Mbit/s", "Gain"].map(number)];
  return h("table", {}, h("thead", {}, h("tr", {}, titles, text("Status"))), h("tbody", {}, rows.map(row)));
}

function row({ network, session, troubles }) {
  const number = (label, value) => h("td", { class: "number", "data-label": label }, value);
  const { phase, round } = session ?? network;
  return h(
    "tr",
    { "data-key": network.name },
    h(
      "th",
      { scope: "row" },
      h("a", { href: `#${new URLSearchParams({ network: network.name })}` }, named(network.name)),
      h("small", {}, `${counted(network.aps.length, "AP")} · ${counted(network.station_count, "station")}`),
    ),
    h("td", { class: "phase" }, phaseBadge(phase)),
    number("Round", whole(round)),
    number("Baseline", mbps(session?.baseline.throughput_mbps)),
    number("Best", mbps(session?.best.throughput_mbps)),
    number("Gain", session?.gain == null ? UNKNOWN : h("strong", {}, gainFigure(session.gain))),
    h(
      "td",
      { class: "attention" },
      troubles?.map(({ text }) => badge("warning", "▲", text)),
      !troubles?.length && h("span", { class: "muted" }, session ? activity(session) : "Reading…"),
    ),
  );
}
