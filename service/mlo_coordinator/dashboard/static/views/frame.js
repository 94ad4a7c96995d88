// What all of a network's pages share: the heading, the tabs, and the feed that fills the panels.

import { to } from "../address.js";
import { h, named, render } from "../dom.js";
import { headingPanel } from "../panels/heading.js";

const TABS = { overview: "Overview", history: "History", links: "Links", settings: "Settings" };

/**
 * `read` gives the state that updates the `panels`, which `arrange` may first adapt the page to.
 * Those `above` stand between the tabs and the panels.
 */
export function frame({ feed, tab, title = feed.name, read, panels, arrange, above = [], refreshNow, intervalMs = 3000 }) {
  const { name } = feed;
  const heading = headingPanel(refreshNow, tab === "links");
  const link = ([view, label]) => h("a", { href: to({ network: name, view: view === "overview" ? null : view }), "aria-current": view === tab && "page" }, label);
  const tabs = h("nav", { class: "tabs", "aria-label": "Network" }, Object.entries(TABS).map(link));
  const notice = h("div", {}, h("p", { class: "muted" }, "Loading…"));
  const grid = h("div", { class: `panels ${tab ?? "device"}-page` }, panels.map((panel) => panel.element));
  const page = h("div", { class: "stack", hidden: true }, above, grid);
  const back = h("a", { class: "back", href: "#/" }, "← All networks");

  async function refresh() {
    let state;
    try {
      state = await read();
    } catch (error) {
      if (![403, 404, 422].includes(error.status)) throw error;
      feed.forget();
      heading.element.hidden = page.hidden = true;
      return render(notice, missing(title, error));
    }
    heading.element.hidden = page.hidden = false;
    render(notice);
    arrange?.(state, grid);
    for (const panel of [heading, ...panels]) panel.update(state);
  }

  const element = h("div", { class: "stack" }, back, heading.element, tabs, notice, page);
  return { title, element, refresh, intervalMs, close: () => panels.forEach((panel) => panel.close?.()) };
}

function missing(name, error) {
  const title = h("h1", {}, "Cannot show ", named(name));
  return h("section", { class: "card" }, title, h("p", { class: "muted" }, error.message));
}
