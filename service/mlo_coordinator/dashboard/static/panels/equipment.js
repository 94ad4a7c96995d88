// Adding, naming and retiring APs, and their tokens.

import { askName, askNewAp, confirmRetirement, confirmNewApToken, confirmApRevocation } from "../dialogs/devices.js";
import { card, h, named, render } from "../dom.js";
import { dayAndTime } from "../format.js";
import { byName, linker } from "../names.js";
import { Pager } from "../pager.js";
import { firstAp } from "../views/first-ap.js";
import { apBadge } from "./aps.js";

const PER_PAGE = 12;

export function equipmentPanel(name, changed) {
  const pager = new Pager(PER_PAGE, draw);
  const add = h("button", { class: "small changes", onclick: () => askNewAp(name, changed) }, "Add AP…");
  const body = h("div", {});
  const commands = h("div", {});
  let state;

  function draw() {
    const aps = new Map(state.aps.map((ap) => [ap.name, ap]));
    const issued = new Map(state.apTokens.map(({ ap, issued_at }) => [ap, new Date(issued_at)]));
    const { items, controls } = pager.of([...new Set([...aps.keys(), ...issued.keys()])].sort(byName));
    const links = linker(state);
    render(body, h("ul", { class: "feed" }, items.map((id) => item(id, aps.get(id), issued.get(id), links))), controls);
    render(commands, firstAp(name, "Connect an access point"));
  }

  function item(id, ap, issuedAt, links) {
    const button = (label, onclick) => h("button", { class: "small", "aria-label": `${label} ${id}`, onclick }, `${label}…`);
    return h(
      "li",
      { "data-key": id },
      h(
        "div",
        {},
        h("strong", {}, ap ? links.ap(id) : named(id)), " ", ap ? apBadge(ap) : h("span", { class: "badge" }, "Has not called yet"),
        h("small", {}, ap?.display_name && [named(id), " · "], issuedAt ? `Token issued ${dayAndTime(issuedAt)}` : "No token of its own"),
      ),
      h(
        "div",
        { class: "tools changes" },
        ap && button("Name", () => askName([name, "aps", id], ap.display_name, changed)),
        button("New token", () => confirmNewApToken(name, id, changed)),
        issuedAt && button("Revoke", () => confirmApRevocation(name, id, changed)),
        ap && button("Retire", () => confirmRetirement(name, ap, changed)),
      ),
    );
  }

  function update(newState) {
    state = newState;
    draw();
  }

  const help = h("details", {}, h("summary", {}, "The commands that connect an AP"), commands);
  return { element: card("equipment", "Access points", add, body, help), update };
}
