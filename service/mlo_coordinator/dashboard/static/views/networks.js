// Every network, and which of them need attention.

import { get, getAll } from "../api.js";
import { h, named, render } from "../dom.js";
import { UNKNOWN, counted, percent, whole } from "../format.js";
import { byLever, headline, interval, overall, potentials, verdict } from "../outcome.js";
import { Pager } from "../pager.js";
import { activity, badge, concerns, phaseBadge } from "../standing.js";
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
    const hurting = troubled.filter((one) => one.troubles[0].isAlarm);
    const { items, controls } = pager.of([...new Set([...hurting, ...troubled, ...rows])]);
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
  const titles = [text("Network"), text("Realised gain"), text("Phase"), number("Restricted"), number("Round")];
  return h("table", {}, h("thead", {}, h("tr", {}, titles, text("Status"))), h("tbody", {}, rows.map(row)));
}

function gainCell(session) {
  const gain = session ? overall(session)[0] : null;
  const attributes = { class: "realised", "data-label": "Realised gain", "data-verdict": verdict(gain) };
  if (!session) return h("td", attributes, h("strong", {}, UNKNOWN));
  const notes = [
    interval(gain),
    ...byLever(session).map(([lever, own]) => `${lever} ${percent(own.estimate)}`),
    ...potentials(session).map(([lever, own]) => `${lever} would add ${percent(own.estimate)}`),
  ];
  return h("td", attributes, h("strong", {}, headline(session)), notes.map((note) => h("small", {}, note)));
}

function row({ network, session, troubles }) {
  const number = (label, value) => h("td", { class: "number", "data-label": label }, value);
  const latest = session ?? network;
  return h(
    "tr",
    { "data-key": network.name },
    h(
      "th",
      { scope: "row" },
      h("a", { href: `#${new URLSearchParams({ network: network.name })}` }, named(network.name)),
      h("small", {}, `${counted(network.aps.length, "AP")} · ${counted(network.station_count, "station")}`),
    ),
    gainCell(session),
    h("td", { class: "phase" }, phaseBadge(latest)),
    number("Restricted", session ? whole(session.restrictions.length) : UNKNOWN),
    number("Round", whole(latest.round)),
    h(
      "td",
      { class: "attention" },
      troubles?.map(({ text, isAlarm }) => (isAlarm ? badge("alarm", "▼", text) : badge("warning", "▲", text))),
      !troubles?.length && h("span", { class: "muted" }, session ? activity(session) : "Reading…"),
    ),
  );
}
