// Chooses the view from the address, and keeps it fresh.

import { ApiError, token } from "./api.js";
import { clearLiveness, showLive, showOutage } from "./notices.js";
import { Poller } from "./poller.js";
import { networkView } from "./views/network.js";
import { networksView } from "./views/networks.js";
import { signInView } from "./views/sign-in.js";

const main = document.querySelector("main");
const signOut = document.getElementById("sign-out");

let current = null;
let poller = null;

/** A view has a `title` and an `element`, and may have `refresh`, `intervalMs` and `close`. */
function show(view) {
  poller?.stop();
  current?.close?.();
  document.querySelector("dialog")?.close();
  clearLiveness();
  main.replaceChildren(view.element);
  if (current) main.focus({ preventScroll: true });
  main.querySelector("[autofocus]")?.focus();
  scrollTo(0, 0);
  document.title = `${view.title} · mlo-coordinator`;
  signOut.hidden = !token.get();
  current = view;
  poller = view.refresh && new Poller(view.refresh, view.intervalMs, report);
}

function route() {
  const name = new URLSearchParams(location.hash.slice(1)).get("network");
  show(name ? networkView(name, () => poller?.now()) : networksView());
}

function report(error) {
  if (!error) return showLive();
  if (error.status === 401 || (error.status === 403 && token.get())) {
    const refusal = token.get() && "That token was refused. Use the operator token.";
    token.forget();
    return show(signInView(route, refusal));
  }
  if (!(error instanceof ApiError)) reportError(error);
  showOutage(error, poller.now);
}

signOut.onclick = () => {
  token.forget();
  route();
};
addEventListener("hashchange", route);
route();
