// Which APs have reported in the open round, and which are awaited or silent.

import { card, h, named, render } from "../dom.js";
import { counted, whole } from "../format.js";
import { badge } from "../standing.js";

const STATES = {
  silent: ["alarm", "✕", "Silent"],
  awaited: ["waiting", "○", "Awaited"],
  reported: ["converged", "✓", "Reported"],
  empty: ["waiting", "–", "No stations"],
};

const look = (state) => STATES[state] ?? ["", "", state];

export function apsPanel() {
  const tally = h("span", { class: "note" });
  const list = h("ul", { class: "feed", tabindex: 0, "aria-label": "APs" });

  function update({ aps }) {
    const states = new Set([...Object.keys(STATES), ...aps.map((ap) => ap.state)]);
    const counts = [...states].flatMap((state) => {
      const [, , label] = look(state);
      const count = aps.filter((ap) => ap.state === state).length;
      return count ? [`${label} ${whole(count)}`] : [];
    });
    // Every AP is awaited once a round, so ordering by that would shuffle the list all the time.
    const ordered = aps.toSorted(
      (a, b) => b.missed_rounds - a.missed_rounds || a.name.localeCompare(b.name, "en", { numeric: true }),
    );
    render(tally, counts.join(" · "));
    render(list, aps.length ? ordered.map(item) : h("li", { class: "empty" }, "None has announced itself."));
  }

  return { element: card("aps", "Access points", tally, list), update };
}

function item({ name, state, station_count, missed_rounds, links }) {
  const facts = [
    counted(station_count, "station"),
    ...links.map((link) => `${link.band}\u00a0GHz\u00a0ch\u00a0${link.channel}`),
  ];
  const missed = missed_rounds > 0 && h("small", { class: "bad" }, `Missed ${counted(missed_rounds, "round")}`);
  return h(
    "li",
    { "data-key": name },
    h("div", {}, h("strong", {}, named(name)), h("small", {}, facts.join(" · ")), missed),
    badge(...look(state)),
  );
}
