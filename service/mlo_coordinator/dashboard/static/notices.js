// Telling the operator whether the page is live, and what came of an action.

import { h, render } from "./dom.js";
import { moment } from "./format.js";
import { badge } from "./standing.js";

const TOAST_MS = 6000;
const [liveness, outage, toast] = ["liveness", "outage", "toast"].map((id) => document.getElementById(id));

let freshAt = null;
let toastTimer;

export function showLive() {
  clearLiveness();
  freshAt = new Date();
  render(liveness, badge("live", "●", "Live"));
}

export function showOutage(error, retry) {
  document.body.classList.add("stale");
  render(liveness, badge("alarm", "✕", "Not live"));
  const cause = error.status ? `The coordinator answered ${error.status}: ${error.message}` : error.message;
  const age = freshAt ? `This page shows how things stood at ${moment(freshAt)}. ` : "";
  render(
    outage,
    h("p", {}, h("strong", {}, cause.replace(/\.?$/, ". ")), age, "It will keep trying."),
    h("button", { class: "small", onclick: retry }, "Try now"),
  );
}

export function clearLiveness() {
  freshAt = null;
  document.body.classList.remove("stale");
  render(liveness);
  render(outage);
}

export function announce(text) {
  clearTimeout(toastTimer);
  render(toast, h("p", {}, text));
  toastTimer = setTimeout(() => render(toast), TOAST_MS);
}

/** Unlike good news, this stays until it is dismissed. */
export function announceFailure(text) {
  clearTimeout(toastTimer);
  const dismiss = h("button", { class: "small", onclick: () => render(toast) }, "Dismiss");
  render(toast, h("p", { class: "failure" }, text, dismiss));
}
