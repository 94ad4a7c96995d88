// Each lever's mode, what it has gained, and what it would add.

import { askMode, LEVERS } from "../dialogs/levers.js";
import { card, h, render } from "../dom.js";
import { percent } from "../format.js";
import { interval, isWorthShowing, verdict } from "../outcome.js";
import { badge } from "../standing.js";

export function leversPanel(changed) {
  const list = h("ul", {});
  const note = h("p", { class: "caution" });

  function update(state) {
    const { session, network } = state;
    const isPaused = session.phase === "paused";
    note.hidden = !(isPaused || network.settings.observe_only);
    render(note, isPaused ? "No lever acts until you resume." : "No lever acts while link steering only observes.");
    render(list, Object.entries(LEVERS).map(([key, lever]) => row(state, key, lever, changed)));
  }

  return { element: card("lever-list", "Levers", null, list, note), update };
}

function row(state, key, lever, changed) {
  const { session, network } = state;
  const mode = lever.modes[network.settings[lever.setting]];
  const gained = key === "links" ? session.realised_gain : session.realised_gains[key];
  const potential = session.potential_gains[key];
  const isHeldBack = !mode?.acts || network.settings.observe_only || session.phase === "paused";
  const action = mode?.acts ? "Change…" : "Switch on…";
  const attributes = { class: "small changes", "aria-label": `${action.slice(0, -1)} ${lever.title.toLowerCase()}` };
  if (!mode?.acts && verdict(potential) === "helping") attributes.class += " primary";
  return h(
    "li",
    { "data-key": key },
    h("div", {}, h("h3", {}, lever.title, " ", badge(mode?.acts ? "live" : "", "", mode?.label ?? network.settings[lever.setting])), h("small", {}, lever.purpose)),
    h("div", { class: "effect" }, effect(gained, potential, network.health.forgone_gains[key], isHeldBack, mode)),
    h("button", { ...attributes, onclick: () => askMode(state, lever, changed) }, action),
  );
}

function effect(gained, potential, forgone, isHeldBack, mode) {
  const line = (words, gain, kind) => h("p", {}, words, h("strong", { class: kind }, percent(gain.estimate)), h("small", {}, interval(gain)));
  const kind = { helping: "good", hurting: "bad" }[verdict(gained)];
  const lines = [
    !["unknown", "same"].includes(verdict(gained)) && line("Gained ", gained, kind),
    isWorthShowing(potential) && line("Would add ", potential),
    isHeldBack && isWorthShowing({ estimate: forgone }) && h("p", {}, h("small", {}, `Over the last week: ${percent(forgone)}`)),
  ].filter(Boolean);
  return lines.length ? lines : h("p", { class: "muted" }, mode?.label === "Off" ? "Not estimated" : "No gain lately");
}
