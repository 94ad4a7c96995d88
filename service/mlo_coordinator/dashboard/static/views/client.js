// One client: how it stands, where it has been, and what it got there.

import { get } from "../api.js";
import { airtimeChart, phyRateChart, signalChart, throughputChart } from "../charts/kinds.js";
import { strip } from "../charts/strip.js";
import { askName, confirmForgetting } from "../dialogs/devices.js";
import { askRule } from "../dialogs/rule.js";
import { h, named, render } from "../dom.js";
import { dayAndTime, dbm, duration, linkSet, mbps } from "../format.js";
import { linker, stationName } from "../names.js";
import { NetworkFeed } from "../network-feed.js";
import { numbers } from "../panels/events.js";
import { movesPanel } from "../panels/moves.js";
import { ruleInWords } from "../panels/rules.js";
import { badge } from "../standing.js";
import { frame } from "./frame.js";
import { chartsPanel, past } from "./past.js";

export function clientView(name, id, refreshNow) {
  const feed = new NetworkFeed(name);
  const { range, read: readPast, findings, events } = past(feed, ["stations", id], { station: id }, refreshNow);
  const { zoom } = range;
  let links = linker({ name });
  const charts = [
    strip("Access point", (step) => links.nameOfAp(step.ap)),
    strip("Band and channel", (step) => step.band && `${step.band} GHz, ${step.channel}`),
    throughputChart(zoom),
    signalChart("Signal", zoom),
    phyRateChart("PHY rate", zoom),
    airtimeChart("Airtime, at least", [{ label: "Airtime", kind: "main", of: (step) => step.airtime }], zoom),
  ];

  async function read() {
    const state = await feed.read(["moves"]);
    const station = state.stations.find((one) => one.id === id) ?? (await get([name, "stations", id]));
    links = linker(state);
    return { ...state, station, past: await readPast(state) };
  }

  const panels = [headPanel(refreshNow), findings, chartsPanel("History", range.element, charts, withRestrictions), movesPanel(id), events];
  return frame({ feed, title: id, read, panels, refreshNow, intervalMs: 5000 });
}

/** Restrictions come and go too often for a mark each, so a step that had some gets a small one. */
function withRestrictions({ past: own }) {
  const restricted = own.history.items.filter((step) => step.restricted > 0);
  return { ...own, marks: [...restricted.map(({ at }) => ({ at, message: "Its links were restricted.", isMinor: true })), ...own.history.marks] };
}

function headPanel(changed) {
  const element = h("section", { class: "card subject", "aria-label": "Client" });

  function update(state) {
    const { name, station, aps } = state;
    const isHeard = station.connected && aps.some((ap) => ap.name === station.ap && ap.online);
    const facts = isHeard
      ? [
          linkSet(station, station.link_ids),
          station.rssi_dbm !== null && dbm(station.rssi_dbm),
          station.throughput_mbps !== null && `${mbps(station.throughput_mbps)} Mbit/s`,
          station.connected_s !== null && `connected for ${duration(1000 * station.connected_s)}`,
        ]
      : [station.last_seen && `last seen ${dayAndTime(new Date(station.last_seen))}`];
    const absence = station.connected ? badge("alarm", "✕", "Its AP is offline") : badge("", "○", "Has left");
    render(
      element,
      h(
        "div",
        {},
        h("div", { class: "title" }, h("h2", {}, named(stationName(station))), isHeard ? badge("live", "●", "Connected") : absence),
        h("p", { class: "muted" }, station.name && [named(station.id), " · "], station.ssid && [named(station.ssid), " · "],
          linker(state).ap(station.ap), facts.filter(Boolean).map((fact) => ` · ${fact}`)),
        station.rule && h("p", {}, ruleInWords(station.rule)),
        station.reason && [h("p", {}, named(station.reason)), numbers(station.reason_detail)],
      ),
      h(
        "div",
        { class: "tools changes" },
        h("button", { onclick: () => askName([name, "stations", station.id], station.name, changed) }, "Name…"),
        station.connected && h("button", { onclick: () => askRule(state, station, changed) }, "Rule…"),
        h("button", { onclick: () => confirmForgetting(name, station) }, "Forget…"),
      ),
    );
  }

  return { element, update };
}
