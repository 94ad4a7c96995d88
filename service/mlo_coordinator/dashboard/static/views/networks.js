// Every network, and which of them need attention.

import { to } from "../address.js";
import { getAll } from "../api.js";
import { askNewNetwork } from "../dialogs/networks.js";
import { h, named, render } from "../dom.js";
import { SEVERITIES, troubles } from "../findings.js";
import { counted, percent, whole } from "../format.js";
import { searchFor } from "../names.js";
import { interval, isWorthShowing, verdict } from "../outcome.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";
import { firstAp } from "./first-ap.js";

const ROWS_PER_PAGE = 50;
const GRAVEST_FIRST = ["critical", "warning"];
const WORDS = { unknown: "No estimate yet", same: "No difference", unclear: "No clear difference" };

export function networksView() {
  const pager = new Pager(ROWS_PER_PAGE, draw);
  const label = "Find a network or AP";
  const search = h("input", { type: "search", placeholder: label, "aria-label": label, oninput: draw });
  const create = h("button", { class: "changes", onclick: askNewNetwork }, "New network…");
  const tally = h("p", { class: "muted" }, "Loading…");
  const body = h("div", { class: "stack" });
  let networks = [];

  async function refresh() {
    networks = await getAll([]);
    draw();
  }

  function draw() {
    const troubled = GRAVEST_FIRST.flatMap((condition) => networks.filter(({ health }) => health.condition === condition));
    const matches = searchFor(search.value);
    const { items, controls } = pager.of([...new Set([...troubled, ...networks])].filter(({ name, aps }) => matches(name, ...aps)));
    const need = `, of which ${whole(troubled.length)} ${troubled.length === 1 ? "needs" : "need"} attention`;
    const list = items.length ? table(items) : h("p", { class: "empty" }, "No network matches.");
    search.hidden = networks.length < 2;
    render(tally, networks.length ? `${counted(networks.length, "network")}${troubled.length ? need : ""}` : "None yet");
    render(
      body,
      networks.length > 0 && h("section", { class: "card networks" }, list, controls),
      networks.every(({ aps }) => aps.length === 0) && firstAp(networks[0]?.name, "Connect the first access point"),
    );
  }

  const heading = h("div", { class: "heading" }, h("div", {}, h("h1", {}, "Networks"), tally), h("div", { class: "tools" }, search, create));
  return { title: "Networks", element: h("div", { class: "stack" }, heading, body), refresh, intervalMs: 4000 };
}

function table(networks) {
  const title = (text, kind) => h("th", { scope: "col", class: kind }, text);
  const titles = [title("Network"), title("APs online", "number"), title("Clients", "number"), title("Realised gain", "notes"), title("Health")];
  return h("table", {}, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, networks.map(row)));
}

function row({ name, aps, station_count, phase, health }) {
  const number = (label, value) => h("td", { class: "number", "data-label": label }, value);
  const badges = [
    ...troubles(health.findings).map(({ text, severity }) => badge(...SEVERITIES[severity], text)),
    verdict(health.realised_gain) === "hurting" && badge("alarm", "▼", "Users get less than with no coordinator"),
    health.condition === "well" && badge("live", "✓", "Well"),
    health.condition === "empty" && badge("waiting", "○", "Waiting for its first AP"),
    phase === "paused" && badge("paused", "‖", "Paused"),
  ];
  return h(
    "tr",
    { "data-key": name },
    h("th", { scope: "row" }, h("a", { href: to({ network: name }) }, named(name))),
    number("APs online", `${whole(aps.length - health.offline_aps.length)} of ${whole(aps.length)}`),
    number("Clients", whole(station_count)),
    gainCell(health, aps.length > 0 && health.offline_aps.length === aps.length),
    h("td", { class: "attention" }, badges),
  );
}

/** A gain from before every AP fell silent says nothing about the present. */
function gainCell({ realised_gain, potential_gain }, isDark) {
  const gain = isDark ? null : realised_gain;
  const attributes = { class: "realised notes", "data-label": "Realised gain", "data-verdict": verdict(gain) };
  if (isDark) return h("td", attributes, h("strong", {}, "Unknown"));
  const more = isWorthShowing({ estimate: potential_gain }) && percent(potential_gain);
  if (more && ["unknown", "same"].includes(verdict(gain))) return h("td", attributes, h("strong", {}, `Would gain ${more}`));
  return h("td", attributes, h("strong", {}, WORDS[verdict(gain)] ?? percent(gain.estimate)), h("small", {}, interval(gain)), more && h("small", {}, `Advice would add ${more}`));
}
