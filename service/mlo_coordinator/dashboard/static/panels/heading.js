// A network's name and phase, and its controls.

import { send } from "../api.js";
import { confirmReset } from "../dialogs/confirmations.js";
import { askSeed } from "../dialogs/seed.js";
import { h, named, render } from "../dom.js";
import { whole } from "../format.js";
import { announce, announceFailure } from "../notices.js";
import { activity, phaseBadge } from "../standing.js";

const SWITCHES = {
  pause: ["Pause", "No lever acts until you resume."],
  resume: ["Resume", "Resumed."],
};

/** Seeding and resetting belong with the search's `internals`. */
export function headingPanel(changed, internals) {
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
    const isHeld = session.phase === "paused";
    render(
      element,
      h(
        "div",
        {},
        h("div", { class: "title" }, h("h1", {}, named(name)), (internals || isHeld) && phaseBadge(session)),
        internals ? h("p", { class: "muted" }, facts.join(" · ")) : session.mode === "switching-channels" && h("p", { class: "muted" }, activity(session)),
      ),
      h(
        "div",
        { class: "tools changes", hidden: session.phase === "waiting" },
        switchButton(name, session.phase === "paused" ? "resume" : "pause"),
        h("button", { hidden: session.following_demand || !internals, onclick: () => askSeed(state, changed) }, "Seed…"),
        h("button", { hidden: !internals, onclick: () => confirmReset(state, changed) }, "Reset…"),
      ),
    );
  }

  return { element, update };
}
