// The actions that need only a yes.

import { send } from "../api.js";
import { h, named } from "../dom.js";
import { counted } from "../format.js";
import { openDialog, replantingWarning } from "./dialog.js";

export function confirmReset({ name, session }, changed) {
  const rounds = counted(session.rounds_measured, "measured round");
  const found = session.following_demand ? "" : "the best allocation, ";
  openDialog({
    title: ["Reset ", named(name), "?"],
    content: [
      h("p", { class: "caution" },
        `This discards ${found}any seed and what was learned in ${rounds}. It cannot be undone.`),
      h("p", {}, "The history, the settings and the stations' rules stay."),
    ],
    action: "Reset",
    isDestructive: true,
    submit: () => send("POST", [name, "session", "reset"]).then(() => "The coordinator has started afresh."),
    changed,
  });
}

export function confirmRelease({ name, session }, changed) {
  openDialog({
    title: "Release the held stations?",
    content: [h("p", {}, "The coordinator will choose their links again."), replantingWarning(session)],
    action: "Release",
    isDestructive: true,
    submit: () => send("DELETE", [name, "session", "seed"]).then(() => "The stations are released."),
    changed,
  });
}

export function confirmRuleRemoval(name, station, changed) {
  openDialog({
    title: ["Remove the rule of ", named(station), "?"],
    content: h("p", {}, "If the station returns, the coordinator will choose its links."),
    action: "Remove",
    isDestructive: true,
    submit: () => send("DELETE", [name, "stations", station, "rule"]).then(() => "The rule is removed."),
    changed,
  });
}
