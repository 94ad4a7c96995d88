// Client steering: who should move and why, and what became of those that were asked.

import { card, h, named, render } from "../dom.js";
import { dayAndTime, dbm, whole } from "../format.js";
import { linker } from "../names.js";
import { badge } from "../standing.js";

const MOST_SHOWN = 20;
const OUTCOMES = {
  asked: ["searching", "◐", "Asked"],
  moved: ["searching", "→", "Moved"],
  kept: ["converged", "✓", "Moved and kept"],
  refused: ["waiting", "–", "Refused"],
  "went-elsewhere": ["waiting", "–", "Went elsewhere"],
  "dropped-out": ["warning", "▲", "Dropped out"],
  returned: ["waiting", "↩", "Went back"],
  undoing: ["warning", "◐", "Moving back"],
  undone: ["warning", "↩", "Moved back"],
  "not-undone": ["warning", "▲", "Would not move back"],
};

/** For one `station`, or for all. */
export function movesPanel(station) {
  const tally = h("span", { class: "note" });
  const body = h("div", { class: "stack" });
  const element = card("moves", "Client moves", tally, body);

  function update(state) {
    const [advice, moves] = [state.moves.advice, state.moves.moves].map((all) => all.filter((one) => !station || one.station === station));
    const links = linker(state);
    const isBlocked = !station && state.moves.mode === "auto" && state.moves.obstacles.length > 0;
    element.hidden = advice.length + moves.length === 0 && !isBlocked;
    render(tally, `${whole(advice.length)} advised · ${whole(moves.length)} lately asked`);
    const items = [
      ...advice.map((one) => item(one, links, badge("searching", "→", "Advised"), one.reason)),
      ...moves.map((one) => item(one, links, badge(...(OUTCOMES[one.outcome] ?? ["", "", one.outcome])), one.message)),
    ];
    render(
      body,
      !station && state.moves.obstacles.map((text) => h("p", { class: "caution" }, named(text))),
      items.length > 0 && h("ul", { class: "feed", tabindex: 0, "aria-label": "Moves" }, items.slice(0, MOST_SHOWN)),
    );
  }

  return { element, update };
}

function item({ station, origin, target, asked_at }, links, outcome, why) {
  const place = ({ ap, bands, rssi_dbm }) => [links.ap(ap), ` ${bands.join(" + ")}\u00a0GHz`, rssi_dbm !== null && ` (${dbm(rssi_dbm)})`];
  return h(
    "li",
    {},
    h("div", {}, h("p", {}, h("strong", {}, links.station(station)), ": ", place(origin), " → ", place(target)), h("small", {}, named(why))),
    h("div", { class: "when" }, outcome, asked_at && h("small", {}, dayAndTime(new Date(asked_at)))),
  );
}
