// The seed that the search was given, with the LLM's reasoning if it came from one.

import { confirmRelease } from "../dialogs/confirmations.js";
import { card, h, named, render } from "../dom.js";
import { counted, linkSet, whole } from "../format.js";

const FATES = {
  held: "held on the suggested links",
  "released-by-operator": "held, then released by the operator",
  "released-by-measurement": "held, then released for measuring badly",
  "released-by-change": "held, then released when the network changed",
};

export function seedPanel(changed) {
  const tools = h("div", {});
  const body = h("div", { class: "stack" });
  const element = card("seed", "Seed", tools, body);

  function update(state) {
    const { seed, seed_waiting } = state.session;
    element.hidden = seed === null;
    if (seed === null) return;
    const release = h("button", { class: "small changes", onclick: () => confirmRelease(state, changed) }, "Release…");
    const fate = seed.state === "nothing-held" ? "none held" : `${whole(seed.fixed_stations)} ${FATES[seed.state] ?? seed.state}`;
    const givers = { llm: ["From the LLM ", named(seed.model)], manual: "Given by hand" };
    render(tools, seed.state === "held" && release);
    render(
      body,
      h("p", {}, givers[seed.source] ?? `From ${seed.source}`,
        ` in round ${whole(seed.round)}: ${counted(seed.stations.length, "station")}, ${fate}.`),
      Boolean(seed_waiting) && h("p", { class: "caution" }, seed_waiting),
      Boolean(seed.reasoning) && disclosure("The LLM's reasoning, unverified",
        h("p", { class: "quoted", tabindex: 0 }, seed.reasoning)),
      disclosure("Suggested links", suggestions(seed, state.stations)),
    );
  }

  return { element, update };
}

const disclosure = (title, content) => h("details", {}, h("summary", {}, title), content);

function suggestions(seed, stations) {
  const byId = new Map(stations.map((station) => [station.id, station]));
  const items = seed.stations.map(({ id, alias, link_ids, confidence, held }) => {
    const links = (byId.has(id) && linkSet(byId.get(id), link_ids)) || `links ${link_ids.join(" + ")}`;
    const facts = `: ${links}, confidence ${confidence.toFixed(2)}${held ? ", chosen to be held" : ""}`;
    return h("li", {}, alias && `${alias} = `, named(byId.get(id)?.name ?? id), facts);
  });
  return h("ul", { class: "quoted", tabindex: 0 }, items);
}
