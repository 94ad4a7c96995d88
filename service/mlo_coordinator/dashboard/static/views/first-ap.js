// The commands that connect an AP.

import { SERVICE, token } from "../api.js";
import { h } from "../dom.js";

const TOPOLOGY = `{
  "links": [{"link_id": 0, "band": "2.4", "channel": 6},
            {"link_id": 1, "band": "5", "channel": 36, "width_mhz": 80}],
  "stations": [{"id": "laptop"}, {"id": "phone"}]}`;

export const TOKEN_FILE = "/etc/mlo-agent.token";

export const agentCommand = (network, ap) =>
  [
    `mlo-coordinator agent --coordinator=${quoted(SERVICE)} --network=${quoted(network)}`,
    `--ap=${quoted(ap)} --ctrl=/var/run/hostapd/ap-mld0${token.get() ? ` --token-file=${TOKEN_FILE}` : ""}`,
  ].join(" \\\n  ");

/** For the network `name`, or for a service that has none yet. `action` is a button that does the same. */
export function firstAp(name, title, action) {
  const network = `${SERVICE}/v1/networks/${encodeURIComponent(name ?? "office")}`;
  const curl = token.get() ? 'curl -H "Authorization: Bearer $MLO_OPERATOR_TOKEN"' : "curl";
  const agent = agentCommand(name ?? "office", "lobby");
  const reference = h("a", { href: "docs" }, "API reference");
  return h(
    "section",
    { class: "card first-ap" },
    h("header", {}, h("h2", {}, title), action),
    h("p", { class: "muted" }, "An AP appears as soon as it calls. These commands stay in each network's settings."),
    h(
      "ol",
      {},
      !name && h("li", {}, "Create a network.", command(`${curl} -X PUT ${quoted(network)}`)),
      token.get() && h("li", {}, "Issue a token for each AP, and put the reply's ", h("code", {}, "token"),
        " in a file on that AP.", command(`${curl} -X POST ${quoted(`${network}/aps/lobby/token`)}`)),
      h(
        "li",
        {},
        "Start the agent on each AP, with hostapd's control socket and an address that the AP can reach.",
        command(agent),
        h("p", {}, "Or have your own software announce the AP, and then report as the ", reference, " describes."),
        command(`${curl} ${quoted(`${network}/aps/lobby/topology`)} -d ${quoted(TOPOLOGY)}`),
      ),
    ),
    h("h3", {}, "No access point at hand?"),
    h("p", {}, "Play a simulated network against this coordinator, and find it in the list of networks."),
    command(`mlo-coordinator simulate --url ${quoted(SERVICE)} --pace 0.4`),
  );
}

const command = (text) => h("pre", {}, text);

/** The commands get pasted into a shell, which must not run any part of a name. */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
