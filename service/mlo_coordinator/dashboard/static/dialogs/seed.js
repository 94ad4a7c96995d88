// Seeding the search, from the LLM or by hand.

import { send } from "../api.js";
import { h, named } from "../dom.js";
import { counted, linkSet, sameLinks, whole } from "../format.js";
import { choice, openDialog, replantingWarning } from "./dialog.js";
import { allowedLinkSets } from "./rule.js";

export function askSeed({ name, session, stations }, changed) {
  const manual = manualSeed(stations.filter(isSearched));
  const source = (value, label) => {
    const onchange = () => (manual.element.hidden = value !== "manual");
    return choice({ type: "radio", name: "source", value, checked: value === "llm", onchange }, label);
  };
  const sources = h(
    "fieldset",
    {},
    h("legend", { class: "unseen" }, "Source"),
    source("llm", "Ask the LLM, which may take a few minutes"),
    source("manual", "Choose links by hand"),
  );
  const placeholder = `By default, ${session.strategy === "bai-mcts" ? "all but 8" : "none"}`;
  const held = h("input", { type: "number", min: 0, max: stations.length, placeholder });
  const release = choice({ type: "checkbox", checked: true }, "Release them if the seed measures badly");

  async function submit() {
    const body = { source: sources.querySelector(":checked").value, auto_release: release.control.checked };
    if (held.value !== "") body.fixed_stations = held.valueAsNumber;
    if (body.source === "manual") body.stations = manual.chosen();
    if (body.stations?.length === 0) throw new Error("Choose links for at least one station.");
    const { seed, seed_waiting } = await send("POST", [name, "session", "seed"], body);
    const done = `Seeded ${counted(seed.stations.length, "station")}, and holding ${whole(seed.fixed_stations)}.`;
    return seed_waiting ? `${done} ${seed_waiting}` : done;
  }

  const content = [
    h("p", { class: "muted" }, "The search tries the suggested links first. Held stations keep theirs, which shortens it."),
    sources,
    manual.element,
    h("label", { class: "field" }, "Stations to hold", held),
    release,
    replantingWarning(session),
  ];
  openDialog({ title: "Seed the search", content, action: "Seed", submit, changed });
}

const isSearched = (station) => ["search", "held"].includes(station.steering) && station.left_out === null;

function manualSeed(stations) {
  const rows = stations.map((station) => {
    const sets = allowedLinkSets(station);
    const options = sets.map((ids) => h("option", {}, linkSet(station, ids)));
    const menu = h("select", { "aria-label": station.id }, h("option", {}, "No suggestion"), options);
    return { station, sets, menu };
  });

  function fillFromBest() {
    for (const { station, sets, menu } of rows) {
      menu.selectedIndex = 1 + sets.findIndex((ids) => sameLinks(ids, station.best_link_ids));
    }
  }

  const chosen = () =>
    rows
      .filter(({ menu }) => menu.selectedIndex > 0)
      .map(({ station, sets, menu }) => ({ id: station.id, link_ids: sets[menu.selectedIndex - 1] }));

  const element = h(
    "div",
    { class: "manual-seed", hidden: true },
    h("button", { type: "button", class: "small", onclick: fillFromBest }, "Fill in the best allocation"),
    h("ul", { class: "quoted" }, rows.map(({ station, menu }) => h("li", {}, named(station.name ?? station.id), menu))),
  );
  return { element, chosen };
}
