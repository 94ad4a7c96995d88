// A modal form that makes one request, and stays open to say why if that fails.

import { h, render } from "../dom.js";
import { counted } from "../format.js";
import { announce, announceFailure } from "../notices.js";

/** `submit` returns the sentence that reports its success. `changed` is called either way. */
export function openDialog({ title, content, action, dismissal = "Cancel", isDestructive = false, submit, changed = () => {} }) {
  const fault = h("p", { class: "fault", role: "alert" });
  const confirm = h("button", { class: isDestructive ? "danger" : "primary" }, action);
  const cancel = h("button", { type: "button", autofocus: isDestructive, onclick: () => dialog.close() }, dismissal);

  function setBusy(isBusy) {
    confirm.ariaDisabled = String(isBusy);
    render(confirm, isBusy ? "Working…" : action);
    // A request that has been sent cannot be called back.
    render(cancel, isBusy ? "Close" : dismissal);
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (confirm.ariaDisabled === "true") return;
    setBusy(true);
    render(fault);
    try {
      announce(await submit());
      dialog.close();
    } catch (error) {
      if (dialog.open) render(fault, error.message);
      else announceFailure(`${action} failed: ${error.message}`);
    }
    setBusy(false);
    changed();
  }

  const heading = h("h2", { id: "dialog-title" }, title);
  const form = h("form", { class: "stack", onsubmit }, heading, content, fault, h("footer", {}, cancel, confirm));
  const dialog = h("dialog", { "aria-labelledby": heading.id }, form);
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

/** A dialog that only tells, as of a secret that cannot be shown again. */
export function showOnce(title, content) {
  const done = h("button", { class: "primary", onclick: () => dialog.close() }, "Done");
  const heading = h("h2", { id: "shown-title" }, title);
  const dialog = h("dialog", { "aria-labelledby": heading.id }, h("div", { class: "stack" }, heading, content, h("footer", {}, done)));
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

export const textField = (label, attributes, help) =>
  h("label", { class: "field" }, label, h("input", { maxlength: 128, autocomplete: "off", ...attributes }), help && h("small", {}, help));

export const choice = (attributes, ...label) => h("label", { class: "choice" }, h("input", attributes), label);

/** What it costs to make the search plant a new tree, if it has anything to lose. */
export function replantingWarning({ rounds_measured, converged_layers, following_demand }) {
  const loss = converged_layers > 0 ? `, also on the ${counted(converged_layers, "station")} that it has settled` : "";
  const warning = `The search has to converge again${loss}. It will run trials meanwhile.`;
  return rounds_measured > 0 && !following_demand && h("p", { class: "caution" }, warning);
}
