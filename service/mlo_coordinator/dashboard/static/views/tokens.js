// The tokens of people and their programs.

import { caller, getAll, service } from "../api.js";
import { choice, openDialog, showOnce, textField } from "../dialogs/dialog.js";
import { card, h, named, render, select } from "../dom.js";
import { dayAndTime } from "../format.js";
import { byName } from "../names.js";
import { announceFailure } from "../notices.js";

const ROLES = { viewer: "Viewer: only reads", operator: "Operator: also changes" };
const MOST_TOKENS = 1000;

export function tokensView(changed) {
  const list = h("ul", { class: "feed" });
  const issue = h("button", { class: "primary", hidden: true, onclick: () => askToken(changed) }, "New token…");
  const back = h("a", { class: "back", href: "#/" }, "← All networks");

  async function refresh() {
    issue.hidden = !caller.get().issues_tokens;
    if (issue.hidden) return render(list, h("li", { class: "empty" }, "Only MLO_OPERATOR_TOKEN issues tokens. Set it, and sign in with it."));
    const { items } = await service("GET", ["tokens"], undefined, { limit: MOST_TOKENS });
    const nothing = h("li", { class: "empty" }, "There are none yet. Each AP's own token is in its network's settings.");
    render(list, items.length ? items.sort((a, b) => byName(a.name, b.name)).map((one) => item(one, changed)) : nothing);
  }

  const element = h("div", { class: "stack" }, back, h("h1", {}, "Tokens"), card("equipment", "Tokens with roles", issue, list));
  return { title: "Tokens", element, refresh, intervalMs: 10_000 };
}

function item({ id, name, role, networks, issued_at }, changed) {
  const onclick = () =>
    openDialog({
      title: ["Revoke the token of ", named(name), "?"],
      content: h("p", {}, "It stops working at once."),
      action: "Revoke",
      isDestructive: true,
      submit: () => service("DELETE", ["tokens", id]).then(() => "The token is revoked."),
      changed,
    });
  const covered = networks?.map((network, index) => [index > 0 && ", ", named(network)]) ?? "All networks";
  return h(
    "li",
    { "data-key": id },
    h("div", {}, h("strong", {}, named(name)), " ", h("span", { class: "badge" }, role), h("small", {}, covered, ` · issued ${dayAndTime(new Date(issued_at))}`)),
    h("button", { class: "small", "aria-label": `Revoke ${name}`, onclick }, "Revoke…"),
  );
}

async function askToken(changed) {
  const networks = await getAll([]).catch((error) => announceFailure(error.message));
  if (!networks) return;
  const name = textField("Name", { required: true, placeholder: "helpdesk" }, "The events that it causes have this name.");
  const role = select("Role", ROLES);
  const boxes = networks.map((network) => choice({ type: "checkbox" }, named(network.name)));
  const some = h("div", { class: "quoted" }, boxes);
  const all = choice({ type: "checkbox", onchange: () => (some.hidden = all.control.checked) }, "Every network, also later ones");

  async function submit() {
    const chosen = networks.filter((_, index) => boxes[index].control.checked).map((network) => network.name);
    if (!all.control.checked && chosen.length === 0) throw new Error("Choose at least one network.");
    const body = { name: name.control.value.trim(), role: role.value, networks: all.control.checked ? null : chosen };
    const { token } = await service("POST", ["tokens"], body);
    showOnce(["The token of ", named(body.name)], [h("p", {}, "Copy it now: it is shown only this once."), h("pre", {}, token)]);
    return "The token is issued.";
  }

  openDialog({ title: "New token", content: [name, h("label", { class: "field" }, "Role", role), all, some], action: "Issue", submit, changed });
}
