// Whether users are well, in one sentence.

import { h, render } from "../dom.js";
import { troubles } from "../findings.js";
import { counted, dayAndTime, mbps, whole } from "../format.js";
import { overall, verdict } from "../outcome.js";

export function verdictPanel() {
  const element = h("section", { class: "card verdict", "aria-label": "Health" });

  function update(state) {
    const { aps, stations } = state;
    const online = aps.filter((ap) => ap.online);
    const served = stations.filter(({ ap }) => online.some(({ name }) => name === ap));
    const [condition, symbol, headline, detail] = judged(state, online);
    const fact = (value, label) => h("div", {}, h("dd", {}, value), h("dt", {}, label));
    element.dataset.condition = condition;
    render(
      element,
      h("span", { class: "symbol", "aria-hidden": "true" }, symbol),
      h("div", { class: "words" }, h("h2", {}, headline), h("p", {}, detail)),
      h(
        "dl",
        {},
        fact(`${whole(online.length)} of ${whole(aps.length)}`, "APs online"),
        fact(whole(served.length), served.length === 1 ? "client" : "clients"),
        fact(mbps(served.reduce((sum, one) => sum + (one.relay ? 0 : one.throughput_mbps), 0)), "Mbit/s now"),
      ),
    );
  }

  return { element, update };
}

function judged({ session, aps, stations, findings }, online) {
  const open = findings.filter(({ until, severity }) => until === null && severity !== "advice");
  const counts = {};
  for (const { kind } of open) counts[kind] = (counts[kind] ?? 0) + 1;
  const summary = `${troubles(counts).map(({ text }) => text).join(", ")}.`;
  if (aps.length > 0 && online.length === 0) {
    const last = new Date(Math.max(...aps.map((ap) => Date.parse(ap.last_seen))));
    return ["critical", "✕", "No AP is online", `The last was heard ${dayAndTime(last)}. Nothing is known of users since.`];
  }
  if (open.some(({ severity }) => severity === "critical")) return ["critical", "✕", "Some users are having trouble", summary];
  if (open.length > 0) return ["warning", "▲", open.length < stations.length / 2 ? "Most users are well" : "Some users are having trouble", summary];
  if (verdict(overall(session)[0]) === "hurting") {
    return ["warning", "▼", "Users get less than without steering", "The gain below says what you can do."];
  }
  const ended = findings.filter(({ until, severity }) => until !== null && severity !== "advice").length;
  const past = ended ? `${counted(ended, "trouble")} came and went in the last 24 hours.` : "Nothing has been wrong in the last 24 hours.";
  return ["well", "✓", stations.length ? "Users are well" : "No client is connected", past];
}
