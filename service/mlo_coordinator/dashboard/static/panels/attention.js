// What keeps link steering from its work, and the APs or stations that it is about.

import { h, named, render } from "../dom.js";
import { whole } from "../format.js";
import { linker } from "../names.js";
import { concerns } from "../standing.js";

const NAMES_SHOWN = 4;

/** `isWanted` picks among the concerns. */
export function attentionPanel(isWanted = () => true) {
  const element = h("ul", { class: "concerns", "aria-label": "Obstacles to steering", hidden: true });

  function update(state) {
    const links = linker(state);
    const nameOf = (id) => state.stations.find((one) => one.id === id)?.name ?? links.nameOfAp(id);
    // The gain's own panel raises that alarm.
    const troubles = concerns(state.session).filter((one) => !one.isAlarm && isWanted(one));
    element.hidden = troubles.length === 0;
    render(element, troubles.map(({ text, names }) => concern(text, names.map(nameOf))));
  }

  return { element, update };
}

function concern(text, names) {
  const listed = names.slice(0, NAMES_SHOWN).map((name, index) => [index ? ", " : ": ", named(name)]);
  const rest = names.length > NAMES_SHOWN && ` and ${whole(names.length - NAMES_SHOWN)} more`;
  return h("li", {}, h("span", { "aria-hidden": "true" }, "▲ "), h("strong", {}, text), listed, rest);
}
