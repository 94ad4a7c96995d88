// The rows of the channels' panel: our radios, what the last plan did, holds, and other networks.

import { moves, OUTCOMES, PROGRESS, tuning } from "../channel-plan.js";
import { h, named } from "../dom.js";
import { moment, whole } from "../format.js";
import { badge } from "../standing.js";

export function radioItem(link, bandRule, togglePin, nameOf) {
  const { ap, link_id, band, current, proposed, reason, rule, progress } = link;
  const action = rule?.pinned ? "Unpin" : "Pin";
  return h(
    "li",
    { "data-key": `${link_id} ${ap}` },
    h(
      "div",
      {},
      h(
        "p",
        {},
        h("strong", {}, named(nameOf(ap)), ` ${band}\u00a0GHz`),
        ` ${tuning(current)}`,
        moves(link) && [" → ", h("strong", {}, tuning(proposed))],
        progress && [" ", badge(...(PROGRESS[progress] ?? ["", "", progress]))],
        link.is_one_way && [" ", badge("warning", "!", "One-way")],
        link.after_radar_check && [" ", badge("warning", "◷", "Better after a radar check")],
        rule && [" ", h("span", { class: "badge" }, ruleText(rule))],
        bandRule && [" ", h("span", { class: "badge" }, `Whole band: ${ruleText(bandRule)}`)],
      ),
      h("small", {}, named(reason)),
    ),
    h("button", { class: "small changes", "aria-label": `${action} link ${link_id} of ${ap}`, onclick: () => togglePin(link) }, action),
  );
}

export function outcomeItem({ ap, link_id, band, origin, target, outcome, why, lost_clients }, nameOf) {
  const notes = [why && `${why[0].toUpperCase()}${why.slice(1)}.`, lost_clients.length > 0 && `Did not come back: ${lost_clients.join(", ")}.`];
  return h(
    "li",
    { "data-key": `${link_id} ${ap}` },
    h("p", {}, h("strong", {}, named(nameOf(ap)), ` ${band}\u00a0GHz`), ` ${tuning(origin)} → ${tuning(target)} `, badge(...(OUTCOMES[outcome] ?? ["", "", outcome]))),
    h("small", {}, named(notes.filter(Boolean).join(" "))),
  );
}

export function holdItem({ ap, link_id, reason, until }, nameOf) {
  const whom = ap === null ? "The network" : [named(nameOf(ap)), `, link ${link_id}`];
  return h("li", {}, h("p", {}, h("strong", {}, whom), ` until ${moment(new Date(until))}`), h("small", {}, reason));
}

export function neighbourItem(one) {
  const facts = [`${one.band}\u00a0GHz`, tuning(one), `${whole(one.rssi_dbm)}\u00a0dBm at `].join(" · ");
  return h(
    "li",
    {},
    h("p", {}, h("strong", {}, named(one.ssid || "No name")), " ", h("span", { class: "note" }, named(one.bssid))),
    h("small", {}, facts, named(one.heard_by), one.same_radio_as && [" · the same radio as ", named(one.same_radio_as)]),
  );
}

function ruleText({ pinned, channels, max_width_mhz }) {
  if (pinned) return "Pinned";
  return [channels && `Channels ${channels.join(", ")}`, max_width_mhz && `Up to ${max_width_mhz} MHz`].filter(Boolean).join(" · ");
}
