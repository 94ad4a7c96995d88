// A network's settings, its equipment and its rules.

import { confirmDeletion } from "../dialogs/networks.js";
import { card, h } from "../dom.js";
import { NetworkFeed } from "../network-feed.js";
import { equipmentPanel } from "../panels/equipment.js";
import { rulesPanel } from "../panels/rules.js";
import { settingsPanel } from "../panels/settings.js";
import { frame } from "./frame.js";

export function settingsView(name, refreshNow) {
  const feed = new NetworkFeed(name);
  const remove = h("button", { class: "small", onclick: () => confirmDeletion(name) }, "Delete network…");
  const deletion = card("changes", "Delete this network", remove, h("p", { class: "muted" }, "Its history goes with it."));
  const panels = [settingsPanel(name, refreshNow), equipmentPanel(name, refreshNow), rulesPanel(name, refreshNow), { element: deletion, update() {} }];
  const read = () => feed.read(["network", "rules", "apTokens"]);
  return frame({ feed, tab: "settings", read, panels, refreshNow, intervalMs: 5000 });
}
