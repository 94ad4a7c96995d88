// A network's name and phase, and its controls.

import { send } from "../api.js";
import { confirmReset } from "../dialogs/confirmations.js";
import { askSeed } from "../dialogs/seed.js";
import { h, named, render } from "../dom.js";
import { whole } from "../format.js";
import { announce, announceFailure } from "../notices.js";
import { activity, phaseBadge } from "../standing.js";

const SWITCHES = {
  pause: ["Pause", "Paused until you resume."],
  resume: ["Resume", "Resumed."],
};

export function headingPanel(changed) {
  const element = h("div", { class: "heading", hidden: true });

  function switchButton(name, action) {
    const [label, done] = SWITCHES[action];
    const onclick = () =>
      send("POST", [name, "session", action])
        .then(() => announce(done), (error) => announceFailure(`${label} failed: ${error.message}`))
        .then(changed);
    return h("button", { class: action === "resume" && "primary", onclick }, label);
  }

  function update(state) {
    const { name, session } = state;
    const facts = [activity(session), `round ${whole(session.round)}`];
    render(
      element,
      h(
        "div",
        {},
        h("div", { class: "title" }, h("h1", {}, named(name)), phaseBadge(session)),
        h("p", { class: "muted" }, facts.join(" · ")),
      ),
      h(
        "div",
        { class: "tools", hidden: session.phase === "waiting" },
        switchButton(name, session.phase === "paused" ? "resume" : "pause"),
        h("button", { hidden: session.following_demand, onclick: () => askSeed(state, changed) }, "Seed…"),
        h("button", { onclick: () => confirmReset(state, changed) }, "Reset…"),
      ),
    );
  }

  return { element, update };
}
