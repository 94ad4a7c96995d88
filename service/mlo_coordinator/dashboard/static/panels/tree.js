// The tree of bai-mcts: each layer's leader and challenger, and how near it is to settling.

import { card, h, named, render } from "../dom.js";
import { UNKNOWN, counted, linkSet, mbps } from "../format.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";

const ROWS_PER_PAGE = 12;

export function treePanel() {
  const tally = h("span", { class: "note" });
  const explanation = h("p", { class: "note" });
  const body = h("div", {});
  const element = card("tree", "Search tree", tally, explanation, body);
  const pager = new Pager(ROWS_PER_PAGE, draw);
  let state;

  function draw() {
    const { session, stations } = state;
    element.hidden = session.tree === null;
    if (element.hidden) return render(body);
    const { layers, second_pass } = session.tree;
    const byId = new Map(stations.map((station) => [station.id, station]));
    const { items, controls } = pager.of(layers);
    const settled = layers.filter((layer) => layer.settled).length;
    render(tally, `${second_pass ? "Second" : "First"} pass · ${settled} of ${counted(layers.length, "layer")} settled`);
    render(explanation, explain(session));
    render(body, table(items.map((layer) => row(layer, byId.get(layer.station)))), controls);
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element, update };
}

function explain({ phase, tree }) {
  if (phase === "converged") {
    return "The search has ended. It keeps the best allocation that it has measured, which can differ from these leaders.";
  }
  const order = tree.second_pass
    ? "The search is checking its first result by settling the stations again, in the opposite order."
    : "The search settles one station after another, from the top.";
  return `${order} A layer's figures are from the rounds in which the stations above it had their leading links.`;
}

function table(rows) {
  const titles = ["Station", "Leader", "Challenger", "Progress to settling"];
  const head = h("thead", {}, h("tr", {}, titles.map((title) => h("th", { scope: "col" }, title))));
  return h("table", {}, head, h("tbody", {}, rows));
}

function row(layer, station) {
  return h(
    "tr",
    { "data-key": layer.station },
    h("th", { scope: "row" }, named(station?.name ?? layer.station)),
    contender("Leader", layer.leader, station),
    contender("Challenger", layer.challenger, station),
    h("td", { class: "settling" }, settling(layer)),
  );
}

function contender(label, one, station) {
  const cell = (...content) => h("td", { class: "contender", "data-label": label }, content);
  if (one === null) return cell(UNKNOWN);
  // The stations come in a separate reply, and may briefly lack this one.
  const links = (station && linkSet(station, one.link_ids)) || `links ${one.link_ids.join(" + ")}`;
  const record = one.rounds > 0 && h("small", {}, `${counted(one.rounds, "round")}, mean ${mbps(one.mean_mbps)}\u00a0Mbit/s`);
  return cell(links, record);
}

function settling({ settled, progress, leader }) {
  if (settled) return badge("converged", "✓", "Settled");
  if (leader === null) return h("span", { class: "muted" }, "Not reached yet");
  const words = progress < 1 ? `${Math.floor(100 * progress)}%` : "Waits for the layers above";
  return [h("progress", { value: progress, "aria-label": "Progress to settling" }), h("small", {}, words)];
}
