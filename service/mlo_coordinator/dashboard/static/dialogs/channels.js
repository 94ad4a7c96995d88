// Applying and cancelling a channel plan, and pinning a radio.

import { send } from "../api.js";
import { moves } from "../channel-plan.js";
import { h, named } from "../dom.js";
import { counted, percent } from "../format.js";
import { announce, announceFailure } from "../notices.js";
import { openDialog } from "./dialog.js";

/** It sends the switches of `plan`, whatever the advice has become meanwhile. */
export function confirmApply(name, plan, changed) {
  const switches = plan.links.filter(moves).map(({ ap, link_id, proposed }) => ({ ap, link_id, ...proposed }));
  const aps = counted(new Set(switches.map(({ ap }) => ap)).size, "AP");
  openDialog({
    title: `Move ${counted(switches.length, "radio")} on ${aps}?`,
    content: [
      h("p", {}, `The predicted gain on bulk transfers is ${percent(plan.predicted_gain)}.`),
      h("p", { class: "caution" }, "Some clients may drop when their radio switches, and have to reconnect."),
      h("p", {}, "The radios switch in stages, and no link is steered meanwhile. A plan that measures clearly worse is rolled back."),
    ],
    action: "Apply",
    isDestructive: true,
    async submit() {
      const { under_way } = await send("POST", [name, "channel-plan", "apply"], { switches });
      return under_way ? "A plan is under way." : "There is nothing left to switch.";
    },
    changed,
  });
}

export function confirmCancel(name, changed) {
  openDialog({
    title: "Cancel the plan?",
    content: h("p", {}, "No further switch is asked for. Radios that have moved stay where they are, even in a rollback."),
    action: "Stop switching",
    dismissal: "Let it go on",
    isDestructive: true,
    submit: () => send("POST", [name, "channel-plan", "cancel"]).then(() => "No further switch is asked for."),
    changed,
  });
}

export function togglePin(name, { ap, link_id, rule }, changed) {
  const route = [name, "aps", ap, "links", link_id, "rule"];
  const action = rule?.pinned ? "Unpin" : "Pin";
  const submit = () =>
    rule?.pinned
      ? send("DELETE", route).then(() => "The radio is unpinned.")
      : send("PUT", route, { pinned: true }).then(() => "The radio is pinned to its channel.");
  if (!rule || rule.pinned) {
    return submit().then(announce, (error) => announceFailure(`${action} failed: ${error.message}`)).then(changed);
  }
  openDialog({
    title: [`Pin link ${link_id} of `, named(ap), "?"],
    content: h("p", { class: "caution" }, "This replaces its limits on channels and width. Unpinning does not bring them back."),
    action,
    isDestructive: true,
    submit,
    changed,
  });
}
