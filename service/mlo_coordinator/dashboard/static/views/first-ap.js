// What to do while there is nothing to show.

import { token } from "../api.js";
import { h } from "../dom.js";

const TOPOLOGY = `{
  "links": [{"link_id": 0, "band": "2.4", "channel": 6},
            {"link_id": 1, "band": "5", "channel": 36, "width_mhz": 80}],
  "stations": [{"id": "laptop"}, {"id": "phone"}]}`;

/** For the network `name`, or for a service that has none yet. */
export function firstAp(name) {
  const service = new URL(".", location.href).href.replace(/\/$/, "");
  const network = `${service}/v1/networks/${shellSafe(name ?? "office")}`;
  const curl = token.get() ? 'curl -H "Authorization: Bearer $MLO_OPERATOR_TOKEN"' : "curl";
  return h(
    "section",
    { class: "card first-ap" },
    h("h2", {}, "Connect the first access point"),
    h("p", { class: "muted" }, "This page fills in by itself as soon as an AP announces a station."),
    h(
      "ol",
      {},
      !name && step("Create a network.", `${curl} -X PUT '${network}'`),
      step("Have each AP announce its links and stations.",
        `${curl} '${network}/aps/lobby/topology' -d '${TOPOLOGY}'`),
      h("li", {}, "The AP applies the links in the reply, measures, and posts a report, round after round. ",
        "The ", h("a", { href: "docs" }, "API reference"), " has the bodies."),
    ),
    h("h3", {}, "No access point at hand?"),
    h("p", {}, "Play a simulated network against this coordinator."),
    command(`mlo-coordinator simulate --url '${service}' --pace 0.3`),
  );
}

const command = (text) => h("pre", { tabindex: 0 }, text);

const step = (text, commandText) => h("li", {}, text, command(commandText));

/** The commands get pasted into a shell, where an apostrophe in a name would end the quoting. */
const shellSafe = (name) => encodeURIComponent(name).replaceAll("'", "%27");
