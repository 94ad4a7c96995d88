// Findings, each with its time, its cause and what to do.

import { to } from "../address.js";
import { card, h, named, render } from "../dom.js";
import { isAboutClient, look } from "../findings.js";
import { counted, dayAndTime, duration } from "../format.js";
import { Pager } from "../pager.js";
import { badge } from "../standing.js";

const PER_PAGE = 6;
const LEAST_MARGIN_MS = 3600_000;
// More APs than this that are offline for one cause share an entry.
const MOST_APART = 2;

/** `choose` picks the findings from the state. Without any it shows `nothing`, or else hides. */
export function findingsPanel(title, choose, { nothing, tools } = {}) {
  const pager = new Pager(PER_PAGE, draw);
  const body = h("div", {});
  const element = card("findings", title, tools, body);
  let state;

  function draw() {
    const findings = choose(state);
    const { items, controls } = pager.of(grouped(findings));
    element.hidden = findings.length === 0 && !nothing;
    const list = h("ul", {}, items.map((group) => item(state.name, group)));
    render(body, findings.length ? list : h("p", { class: "empty" }, nothing), controls);
  }

  function update(newState) {
    state = newState;
    draw();
  }

  return { element, update };
}

function grouped(findings) {
  const together = (one) => one.kind === "ap-offline" && `${one.cause} ${one.since.slice(0, 13)} ${one.until?.slice(0, 13)}`;
  const groups = new Map();
  for (const one of findings) {
    const key = together(one) || one.id;
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  return [...groups.values()].flatMap((group) => (group.length > MOST_APART ? [group] : group.map((one) => [one])));
}

function item(network, group) {
  const [finding] = group;
  const { id, until, cause, remedy } = finding;
  const link = (one, text) => (one.subject === null ? named(text) : h("a", { href: around(network, one) }, named(text)));
  const several = [
    `${counted(group.length, "AP")} ${until ? "were" : "are"} offline: `,
    group.map((one, index) => [index > 0 && ", ", link(one, one.subject_name ?? one.subject)]),
  ];
  return h(
    "li",
    { "data-key": id, class: until && "ended" },
    badge(...look(finding)),
    h(
      "div",
      {},
      h("p", { class: "message" }, group.length > 1 ? several : link(finding, finding.message)),
      h("p", { class: "note" }, named(cause), !until && [" ", h("strong", {}, remedy)]),
    ),
    h("p", { class: "when" }, when(finding)),
  );
}

function when({ since, until }) {
  const start = new Date(since);
  const length = duration((until ? new Date(until) : Date.now()) - start);
  return [h("time", { datetime: since }, `${until ? "" : "Since "}${dayAndTime(start)}`), h("small", {}, until ? `for ${length}` : `${length} so far`)];
}

/** Its subject's page, at the time of the finding. */
function around(network, finding) {
  const page = { network, [isAboutClient(finding) ? "station" : "ap"]: finding.subject };
  if (finding.until === null) return to(page);
  const [start, end] = [finding.since, finding.until].map(Date.parse);
  const margin = Math.max(LEAST_MARGIN_MS, end - start);
  return to({ ...page, since: new Date(start - margin).toISOString(), until: new Date(end + margin).toISOString() });
}
