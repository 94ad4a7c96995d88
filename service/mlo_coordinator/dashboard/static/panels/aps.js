// The APs: which are online, what they carry, and how busy their channels are.

import { askNewAp } from "../dialogs/devices.js";
import { card, h, named, render } from "../dom.js";
import { isAboutClient, look } from "../findings.js";
import { counted, dayAndTime, mbps, share } from "../format.js";
import { apName, byName, linker, searchFor } from "../names.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";

const PER_PAGE = 12;

export function apsPanel(changed) {
  const pager = new Pager(PER_PAGE, draw);
  const search = h("input", { type: "search", placeholder: "Find an AP", "aria-label": "Find an AP", oninput: draw });
  const add = h("button", { class: "small changes", onclick: () => askNewAp(state.name, changed) }, "Add AP…");
  const body = h("div", {});
  let state;

  function draw() {
    const { aps, stations, findings } = state;
    const links = linker(state);
    const open = findings.filter((one) => one.until === null && !isAboutClient(one));
    const own = (ap) => open.filter(({ subject }) => subject === ap.name);
    const matches = searchFor(search.value);
    const ordered = aps
      .filter((ap) => matches(ap.name, ap.display_name))
      .sort((a, b) => own(b).length - own(a).length || byName(apName(a), apName(b)));
    const { items, controls } = pager.of(ordered);
    search.hidden = aps.length <= PER_PAGE;
    const tiles = items.map((ap) => tile(ap, links, own(ap), stations.filter((one) => one.ap === ap.name)));
    const nothing = aps.length ? "No AP matches." : "None has announced itself.";
    render(body, tiles.length ? h("ul", { "aria-label": "APs" }, tiles) : h("p", { class: "empty" }, nothing), controls);
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element: card("aps", "Access points", [search, add], body), update };
}

export const lastHeard = ({ last_seen }) => `Last heard ${last_seen ? dayAndTime(new Date(last_seen)) : "at an unknown time"}`;

export function apBadge({ online, state }, findings = []) {
  if (!online) return badge("alarm", "✕", "Offline");
  if (findings.length) return badge(...look(findings[0]));
  return state === "silent" ? badge("warning", "▲", "Misses rounds") : badge("live", "●", "Online");
}

function tile(ap, links, findings, stations) {
  const carried = stations.reduce((sum, one) => sum + one.throughput_mbps, 0);
  const facts = ap.online ? `${counted(ap.station_count, "client")} · ${mbps(carried)}\u00a0Mbit/s` : lastHeard(ap);
  return h(
    "li",
    { "data-key": ap.name, class: !ap.online && "offline" },
    h("header", {}, h("strong", {}, links.ap(ap.name)), apBadge(ap, findings)),
    h("small", {}, ap.display_name && [named(ap.name), " · "], facts),
    ap.online && h("div", { class: "radios" }, ap.links.map(radio)),
  );
}

function radio({ band, channel, airtime, others_airtime }) {
  const busy = airtime === null && others_airtime === null ? null : Math.min(1, airtime + others_airtime);
  return [
    h("small", {}, `${band}\u00a0GHz, ch\u00a0${channel}`),
    busy === null ? h("span", {}) : h("progress", { value: busy, "data-band": band, "aria-label": `Busy on ${band} GHz` }),
    h("small", {}, busy !== null && `${share(busy)} busy`),
  ];
}
