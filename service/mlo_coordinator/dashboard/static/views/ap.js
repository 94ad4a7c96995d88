// One AP: how it stands, and its history with that of each radio.

import { airtimeChart, clientsChart, phyRateChart, signalChart, throughputChart } from "../charts/kinds.js";
import { strip } from "../charts/strip.js";
import { askName, confirmRetirement } from "../dialogs/devices.js";
import { askRadioRule } from "../dialogs/radio-rule.js";
import { card, h, named, render } from "../dom.js";
import { counted } from "../format.js";
import { apName } from "../names.js";
import { NetworkFeed } from "../network-feed.js";
import { apBadge, lastHeard } from "../panels/aps.js";
import { clientsPanel } from "../panels/clients.js";
import { frame } from "./frame.js";
import { chartsPanel, past } from "./past.js";

export function apView(name, id, refreshNow) {
  const feed = new NetworkFeed(name);
  const { range, read: readPast, findings, events } = past(feed, ["aps", id], { ap: id }, refreshNow);
  const { zoom } = range;
  const shown = ({ past: own }) => ({ ...own, findings: own.findings.filter(({ subject }) => subject === id) });
  const whole = [throughputChart(zoom), clientsChart(zoom), signalChart("Mean signal of its clients", zoom), phyRateChart("Mean PHY rate", zoom)];
  const panels = [
    headPanel(id, refreshNow),
    findings,
    chartsPanel("History", range.element, whole, shown),
    radiosPanel(id, zoom, shown, refreshNow),
    clientsPanel(id),
    events,
  ];

  async function read() {
    const state = await feed.read(["findings"]);
    return { ...state, ap: state.aps.find((ap) => ap.name === id), past: await readPast(state) };
  }

  return frame({ feed, title: id, read, panels, refreshNow, intervalMs: 5000 });
}

function headPanel(id, changed) {
  const element = h("section", { class: "card subject", "aria-label": "Access point" });

  function update({ name, ap, findings }) {
    const own = findings.filter(({ subject, until }) => subject === id && until === null);
    if (!ap) return render(element, h("div", {}, h("h2", {}, named(id)), h("p", { class: "muted" }, "This AP has been retired.")));
    render(
      element,
      h(
        "div",
        {},
        h("div", { class: "title" }, h("h2", {}, named(apName(ap))), apBadge(ap, own)),
        h("p", { class: "muted" }, ap.display_name && [named(id), " · "], `${counted(ap.station_count, "client")} · ${lastHeard(ap)}`),
      ),
      h(
        "div",
        { class: "tools changes" },
        h("button", { onclick: () => askName([name, "aps", id], ap.display_name, changed) }, "Name…"),
        h("button", { onclick: () => confirmRetirement(name, ap, changed) }, "Retire…"),
      ),
    );
  }

  return { element, update };
}

/** A radio's card is made when the radio first shows in the history. */
function radiosPanel(id, zoom, shown, changed) {
  const element = h("div", { class: "stack" });
  const cards = new Map();

  function update(state) {
    const radios = new Map(state.past.history.items.flatMap((step) => step.radios).map((radio) => [radio.link_id, radio]));
    for (const [linkId, { band }] of radios) {
      if (cards.has(linkId)) continue;
      const rule = () => askRadioRule(state.name, { ap: id, link_id: linkId, band }, changed);
      cards.set(linkId, radioCard(linkId, band, zoom, state.ap && rule));
      element.append(cards.get(linkId).element);
    }
    for (const [linkId, radio] of cards) {
      radio.element.hidden = !radios.has(linkId);
      radio.charts.forEach((chart) => chart.update(shown(state)));
    }
  }

  return { element, update, close: () => cards.forEach(({ charts }) => charts.forEach((chart) => chart.close?.())) };
}

function radioCard(linkId, band, zoom, editRule) {
  const of = (read) => (step) => {
    const radio = step.radios.find((one) => one.link_id === linkId);
    return radio ? read(radio) : null;
  };
  const lines = [
    { label: "Its own", kind: "main", of: of((radio) => radio.airtime) },
    { label: "Others'", kind: "others", of: of((radio) => radio.others_airtime) },
  ];
  const charts = [
    airtimeChart("Airtime", lines, zoom),
    throughputChart(zoom, of((radio) => radio.throughput_mbps)),
    strip("Channel", of((radio) => `${radio.channel} at ${radio.width_mhz} MHz`)),
  ];
  const rule = editRule && h("button", { class: "small changes", "aria-label": `Rule for link ${linkId}`, onclick: editRule }, "Rule…");
  return { element: card("charts", `${band} GHz radio, link ${linkId}`, rule, h("div", { class: "figures" }, charts.map((chart) => chart.element))), charts };
}
