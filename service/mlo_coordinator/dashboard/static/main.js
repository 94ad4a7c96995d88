// Chooses the view from the address, and keeps it fresh.

import { current as address } from "./address.js";
import { ApiError, caller, identify, token } from "./api.js";
import { clearLiveness, showLive, showOutage } from "./notices.js";
import { Poller } from "./poller.js";
import { apView } from "./views/ap.js";
import { clientView } from "./views/client.js";
import { historyView } from "./views/history.js";
import { linksView } from "./views/links.js";
import { networksView } from "./views/networks.js";
import { overviewView } from "./views/overview.js";
import { settingsView } from "./views/settings.js";
import { signInView } from "./views/sign-in.js";
import { tokensView } from "./views/tokens.js";

const NETWORK_VIEWS = new Map([["history", historyView], ["links", linksView], ["settings", settingsView]]);

const main = document.querySelector("main");
const [signOut, tokensLink, holder] = ["sign-out", "tokens", "holder"].map((id) => document.getElementById(id));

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
  showCaller();
  current = view;
  poller = view.refresh && new Poller(() => identify().then(showCaller).then(view.refresh), view.intervalMs, report);
}

function showCaller() {
  const who = caller.get();
  signOut.hidden = !token.get();
  tokensLink.hidden = !who?.issues_tokens;
  holder.textContent = who?.name ? `${who.name} (${who.role})` : "";
  document.body.classList.toggle("viewer", who?.role === "viewer");
}

function route() {
  const { network, view, ap, station } = address();
  const refreshNow = () => poller?.now();
  if (!network) return show(view === "tokens" ? tokensView(refreshNow) : networksView(refreshNow));
  if (ap) return show(apView(network, ap, refreshNow));
  if (station) return show(clientView(network, station, refreshNow));
  show((NETWORK_VIEWS.get(view) ?? overviewView)(network, refreshNow));
}

function report(error) {
  if (!error) return showLive();
  if (error.status === 401 || (error.status === 403 && token.get())) {
    const refusal = token.get() && "That token was refused. Use the operator token, or one with a role.";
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
