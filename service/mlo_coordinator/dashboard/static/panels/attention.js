// What needs attention, and the APs or stations that it is about.

import { h, named, render } from "../dom.js";
import { whole } from "../format.js";
import { concerns } from "../standing.js";

const NAMES_SHOWN = 4;

export function attentionPanel() {
  const element = h("ul", { class: "concerns", "aria-label": "Needs attention", hidden: true });

  function update({ session }) {
    // The gain's own panel raises that alarm.
    const troubles = concerns(session).filter(({ isAlarm }) => !isAlarm);
    element.hidden = troubles.length === 0;
    render(element, troubles.map(concern));
  }

  return { element, update };
}

function concern({ text, names }) {
  const listed = names.slice(0, NAMES_SHOWN).map((name, index) => [index ? ", " : ": ", named(name)]);
  const rest = names.length > NAMES_SHOWN && ` and ${whole(names.length - NAMES_SHOWN)} more`;
  return h("li", {}, h("span", { "aria-hidden": "true" }, "▲ "), h("strong", {}, text), listed, rest);
}
