// The rows under the spectrum: one of our radios, and one of other people's networks.

import { moves, PROGRESS, tuning } from "../channel-plan.js";
import { h, named } from "../dom.js";
import { whole } from "../format.js";
import { badge } from "../standing.js";

export function radioItem(link, bandRule, togglePin) {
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
        h("strong", {}, named(ap), ` ${band}\u00a0GHz`),
        ` ${tuning(current)}`,
        moves(link) && [" → ", h("strong", {}, tuning(proposed))],
        progress && [" ", badge(...(PROGRESS[progress] ?? ["", "", progress]))],
        rule && [" ", h("span", { class: "badge" }, ruleText(rule))],
        bandRule && [" ", h("span", { class: "badge" }, `Whole band: ${ruleText(bandRule)}`)],
      ),
      h("small", {}, named(reason)),
    ),
    h("button", { class: "small", "aria-label": `${action} link ${link_id} of ${ap}`, onclick: () => togglePin(link) }, action),
  );
}

export function neighbourItem(one) {
  const facts = [`${one.band}\u00a0GHz`, tuning(one), `${whole(one.rssi_dbm)}\u00a0dBm at `].join(" · ");
  return h(
    "li",
    {},
    h("p", {}, h("strong", {}, named(one.ssid || "No name")), " ", h("span", { class: "note" }, named(one.bssid))),
    h("small", {}, facts, named(one.heard_by)),
  );
}

function ruleText({ pinned, channels, max_width_mhz }) {
  if (pinned) return "Pinned";
  return [channels && `Channels ${channels.join(", ")}`, max_width_mhz && `Up to ${max_width_mhz} MHz`].filter(Boolean).join(" · ");
}
