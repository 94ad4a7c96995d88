// Applying and cancelling a channel plan, and pinning a radio.

import { get, send } from "../api.js";
import { moves, outlook } from "../channel-plan.js";
import { h, named, render } from "../dom.js";
import { counted, percent } from "../format.js";
import { announce, announceFailure } from "../notices.js";
import { openDialog } from "./dialog.js";

/** It reads the advice anew, and sends just the switches that it has shown. */
export function confirmApply(name, changed) {
  const [title, content] = [h("span", {}, "Apply the advice?"), h("div", { class: "stack" }, h("p", { class: "muted" }, "Planning…"))];

  async function readAdvice() {
    const plan = await get([name, "channel-plan"]);
    const links = plan.under_way || plan.is_by_hand ? [] : plan.links.filter(moves);
    const aps = counted(new Set(links.map(({ ap }) => ap)).size, "AP");
    render(title, links.length > 0 ? `Move ${counted(links.length, "radio")} on ${aps}?` : "There is nothing to apply");
    render(content, links.length > 0 ? consequences(plan, links) : h("p", {}, outlook(plan)));
    return links.map(({ ap, link_id, proposed }) => ({ ap, link_id, ...proposed }));
  }

  let shown = null;
  const show = () =>
    readAdvice().then((switches) => (shown = switches), (error) => render(content, h("p", { class: "fault" }, error.message)));
  show();
  openDialog({
    title,
    content,
    action: "Apply",
    isDestructive: true,
    async submit() {
      if (shown === null) throw new Error("The advice has not been read yet.");
      try {
        const { under_way } = await send("POST", [name, "channel-plan", "apply"], { switches: shown });
        return under_way ? "A plan is under way." : "There is nothing left to switch.";
      } catch (error) {
        if (error.status !== 409) throw error;
        await show();
        throw new Error("The advice has changed meanwhile. This is the new one.");
      }
    },
    changed,
  });
}

function consequences(plan, links) {
  const oneWay = links.filter((link) => link.is_one_way).length;
  return [
    h("p", {}, `The predicted gain on bulk transfers is ${percent(plan.predicted_gain)}.`),
    h("p", { class: "caution" }, "Some clients may drop when their radio switches, and have to reconnect."),
    oneWay > 0 && h("p", { class: "caution" }, `${counted(oneWay, "radio")} could not be moved back afterwards.`),
    h("p", {}, "The radios switch in stages, and no link is steered meanwhile. A plan that measures clearly worse is rolled back."),
  ];
}

export function clearHolds(name, changed) {
  return send("DELETE", [name, "channel-plan", "holds"])
    .then(() => announce("The holds are cleared."), (error) => announceFailure(`Clearing failed: ${error.message}`))
    .then(changed);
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
