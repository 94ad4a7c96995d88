// The advice on channels or the plan under way, and a banner that leads to it.

import { ChannelFeed } from "../channel-feed.js";
import { ending, isRollingBack, measuredGains, moves, outlook } from "../channel-plan.js";
import { clearHolds, confirmApply, confirmCancel, togglePin } from "../dialogs/channels.js";
import { card, h, named, render, select } from "../dom.js";
import { BANDS, whole } from "../format.js";
import { Pager } from "../pager.js";
import { holdItem, neighbourItem, outcomeItem, radioItem } from "./channel-lists.js";
import { spectrum } from "./spectrum.js";

const RADIOS_PER_PAGE = 5;
const NEIGHBOURS_PER_PAGE = 10;
const LEGEND =
  "The axis has channel numbers. A block is our APs on one channel, filled if some move there. " +
  "A neighbour is taller the louder it is heard.";

export function channelsPanel(name, refreshNow) {
  const feed = new ChannelFeed(name, draw);
  const [radioPager, outcomePager, holdPager] = [0, 1, 2].map(() => new Pager(RADIOS_PER_PAGE, draw));
  const neighbourPager = new Pager(NEIGHBOURS_PER_PAGE, draw);
  const from = select("AP to look from", {}, () => lookFrom(from.value));
  const which = select("Radios listed", { moving: "Radios that move", all: "All radios" }, () => {
    radioPager.rewind();
    draw();
  });
  const [banner, actions, lead, body] = [h("div", {}), h("div", {}), h("div", { class: "stack" }), h("div", { class: "stack" })];
  const details = h("details", {}, h("summary", {}, "Spectrum and radios"), h("div", { class: "tools" }, from, which), body);
  const element = card("channels", "Channels", actions, lead, details);
  element.tabIndex = -1;
  details.ontoggle = draw;
  let hadNews = false;
  let names = new Map();
  const nameOf = (ap) => names.get(ap) ?? ap;

  function changed() {
    feed.reread();
    refreshNow();
  }

  function lookFrom(ap) {
    feed.lookFrom(ap);
    radioPager.rewind();
    neighbourPager.rewind();
    draw();
  }

  function reveal() {
    details.open = true;
    element.focus({ preventScroll: true });
    element.scrollIntoView();
  }

  function draw() {
    const { value: plan, error } = feed.plan;
    const fault = error && h("p", { class: "fault" }, `The channel plan cannot be read${plan ? ", so this may be out of date" : ""}: ${error.message}`);
    details.hidden = !plan?.links.length;
    if (!plan) return render(lead, fault || h("p", { class: "muted" }, "Planning…"));
    const hasNews = plan.under_way || plan.links.some(moves);
    if (hasNews && !hadNews) details.open = true;
    hadNews = hasNews;
    const ended = ending(plan);
    render(banner, notice(plan, hasNews, ended, reveal));
    render(
      actions,
      plan.under_way
        ? h("button", { class: "changes", onclick: () => confirmCancel(name, changed) }, "Cancel plan…")
        : hasNews && !plan.is_by_hand && h("button", { class: "primary changes", onclick: () => confirmApply(name, changed) }, "Apply…"),
    );
    render(
      lead,
      fault,
      h("p", { class: isRollingBack(plan) ? "setback" : hasNews ? "outlook" : "muted" }, outlook(plan)),
      ended && h("p", { class: ended.isBad ? "setback" : "note" }, h("strong", {}, ended.title), " ", named(ended.message)),
      ended && lastPlan(plan.last_plan),
      plan.holds.length > 0 && holds(plan.holds),
    );
    if (details.open && !details.hidden) drawDetails(plan, hasNews);
  }

  function lastPlan(last) {
    const { items, controls } = outcomePager.of(last.radios);
    return [
      measuredGains(last).map((text) => h("p", {}, text)),
      h("details", { "data-key": "outcomes" }, h("summary", {}, "What became of each radio"),
        h("ul", { class: "feed", "aria-label": "Outcomes" }, items.map((radio) => outcomeItem(radio, nameOf))), controls),
    ];
  }

  function holds(all) {
    const { items, controls } = holdPager.of(all);
    return h("div", { "data-key": "holds" }, h("h3", {}, "Held back"),
      h("ul", { class: "feed", "aria-label": "Holds" }, items.map((hold) => holdItem(hold, nameOf))), controls,
      h("button", { class: "small changes", onclick: () => clearHolds(name, changed) }, "Clear holds"));
  }

  function drawDetails(plan, hasNews) {
    const aps = [...new Set(plan.links.map(({ ap }) => ap))].sort(byName);
    if (feed.ap && !aps.includes(feed.ap)) return lookFrom("");
    const option = (value, text) => h("option", { value, "data-key": value }, text);
    render(from, option("", "All APs"), aps.map((ap) => option(ap, nameOf(ap))));
    from.value = feed.ap;
    which.hidden = !hasNews || feed.ap !== "";
    feed.neighbours.refresh();
    const neighbours = feed.neighbours.value ?? [];
    const isListed = (link) => (feed.ap ? link.ap === feed.ap : which.hidden || which.value === "all" || moves(link) || link.progress || link.after_radar_check);
    const radios = radioPager.of(plan.links.filter(isListed).sort((a, b) => byName(a.ap, b.ap)));
    const heard = neighbourPager.of(neighbours.toSorted((a, b) => b.rssi_dbm - a.rssi_dbm));
    const onBand = (items, band) => items.filter((item) => item.band === band);
    const bands = BANDS.filter((band) => onBand(plan.links, band).length > 0);
    const pin = (link) => togglePin(name, link, changed);
    render(
      body,
      h("div", { class: "stack" }, bands.map((band) => spectrum(band, onBand(plan.links, band), onBand(neighbours, band).filter((one) => !one.same_radio_as), feed.ap))),
      h("p", { class: "note" }, LEGEND),
      feed.neighbours.error && h("p", { class: "fault" }, `The neighbours cannot be read: ${feed.neighbours.error.message}`),
      plan.lacking.length > 0 && h("div", {}, h("h3", {}, "What the planner lacked"),
        h("ul", { class: "note" }, plan.lacking.map((text) => h("li", {}, named(text))))),
      h("ul", { class: "feed", "aria-label": "Radios" }, radios.items.map((link) => radioItem(link, plan.band_rules[link.band], pin, nameOf))),
      radios.controls,
      neighbours.length > 0 && h("details", {}, h("summary", {}, `Neighbours (${whole(neighbours.length)})`),
        h("ul", { class: "feed", "aria-label": "Neighbours" }, heard.items.map(neighbourItem)), heard.controls),
    );
  }

  function update(state) {
    names = new Map(state.aps.map((ap) => [ap.name, ap.display_name]));
    feed.follow(state);
    if (details.open && !details.hidden) feed.neighbours.refresh();
  }

  draw();
  return { element, banner, update };
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

function notice(plan, hasNews, ended, reveal) {
  if (!hasNews && !ended?.isBad) return null;
  const isBad = isRollingBack(plan) || ended?.isBad;
  return h(
    "aside",
    { class: isBad ? "channel-news setback" : "channel-news", "aria-label": "Channel news" },
    h("p", {}, h("strong", {}, "Channels: "), ended?.isBad && `${ended.title} `, hasNews && outlook(plan)),
    h("button", { class: "small", onclick: reveal }, "See the channels"),
  );
}
