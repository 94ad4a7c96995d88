// Every rule for a client, and the way to a rule for a band.

import { confirmRuleRemoval } from "../dialogs/confirmations.js";
import { askRadioRule } from "../dialogs/radio-rule.js";
import { card, h, render } from "../dom.js";
import { BANDS } from "../format.js";
import { linker } from "../names.js";
import { Pager } from "../pager.js";

const PER_PAGE = 12;

export function rulesPanel(name, changed) {
  const pager = new Pager(PER_PAGE, draw);
  const body = h("div", {});
  const limit = (band) => h("button", { class: "small changes", onclick: () => askRadioRule(name, { band }, changed) }, `Limit ${band} GHz…`);
  let state;

  function draw() {
    const links = linker(state);
    const { items, controls } = pager.of(state.rules);
    const item = ({ station, rule }) => {
      const onclick = () => confirmRuleRemoval(name, station, changed);
      const remove = h("button", { class: "small changes", "aria-label": `Remove the rule of ${station}`, onclick }, "Remove…");
      return h("li", { "data-key": station }, h("div", {}, h("strong", {}, links.station(station)), h("small", {}, ruleInWords(rule))), remove);
    };
    const nothing = h("p", { class: "empty" }, "No client has a rule. A client's page gives it one, and an AP's page its radios.");
    render(body, items.length ? h("ul", { class: "feed" }, items.map(item)) : nothing, controls);
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element: card("rules", "Rules", BANDS.map(limit), body), update };
}

export function ruleInWords({ excluded, pinned_bands, forbidden_band_pairs, relay }) {
  return [
    excluded && "Excluded from steering",
    pinned_bands && `Pinned to ${pinned_bands.join(" + ")} GHz`,
    ...forbidden_band_pairs.map((pair) => `Never ${pair.join(" + ")} GHz`),
    relay !== null && (relay ? "A relay" : "No relay"),
  ].filter(Boolean).join(" · ");
}
