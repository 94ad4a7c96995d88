// Who is restricted in the open round, to which links, and why.

import { card, h, named, render } from "../dom.js";
import { counted, linkSet, whole } from "../format.js";
import { linker, searchFor } from "../names.js";
import { whyUnrestricted } from "../outcome.js";
import { numbers } from "./events.js";

// A shorter list is quicker to read than to search.
const LEAST_SEARCHED = 10;

export function restrictionsPanel() {
  const label = "Find a restricted station";
  const search = h("input", { type: "search", placeholder: "Find a station or AP", "aria-label": label, oninput: draw });
  const tally = h("span", { class: "note" });
  const list = h("ul", { class: "feed", tabindex: 0, "aria-label": "Restrictions" });
  let state;

  function draw() {
    const { session, stations } = state;
    const all = session.restrictions;
    const [matches, links] = [searchFor(search.value), linker(state)];
    const matching = all.filter(({ id, name, ap }) => matches(id, name, ap, links.nameOfAp(ap)));
    const byId = new Map(stations.map((station) => [station.id, station]));
    const nothing = all.length
      ? "No restricted station matches."
      : [h("strong", {}, "Nobody is restricted. "), whyUnrestricted(session, stations)];
    search.hidden = all.length < LEAST_SEARCHED && search.value === "";
    render(tally, `${whole(all.length)} of ${counted(stations.length, "station")}`);
    render(
      list,
      matching.length
        ? byReason(matching).map((group) => item(group, byId, links))
        : h("li", { class: "empty" }, h("p", {}, nothing)),
    );
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element: card("restrictions", "Restricted stations", [search, tally], list), update };
}

/** The smallest group first, so that hundreds in one trial do not bury a pin. */
function byReason(restrictions) {
  const groups = new Map(restrictions.map(({ reason }) => [reason, []]));
  for (const restriction of restrictions) groups.get(restriction.reason).push(restriction);
  return [...groups.values()].sort((a, b) => a.length - b.length);
}

function item(group, byId, to) {
  const line = ({ id, ap, link_ids }) => {
    // The stations come in a separate reply, and may briefly lack this one.
    const links = (byId.has(id) && linkSet(byId.get(id), link_ids)) || `links ${link_ids.join(" + ")}`;
    return h("p", {}, h("strong", {}, to.station(id)), " ", h("small", {}, named(to.nameOfAp(ap))), " ", h("span", { class: "badge" }, links));
  };
  return h("li", {}, h("div", { class: "who" }, group.map(line)), h("div", { class: "why note" }, named(group[0].reason), numbers(group[0].detail)));
}
