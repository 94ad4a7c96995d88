// Adding, naming and retiring an AP, and naming and forgetting a client.

import { to } from "../address.js";
import { getAll, send, token } from "../api.js";
import { h, named } from "../dom.js";
import { apName, stationName } from "../names.js";
import { agentCommand, TOKEN_FILE } from "../views/first-ap.js";
import { openDialog, showOnce, textField } from "./dialog.js";

/** `device` is the path of an AP or a station. */
export function askName(device, present, changed) {
  const field = textField("Name", { value: present }, "Leave it empty to use the name that the device gives.");
  const submit = () => {
    const name = field.control.value.trim();
    return send(name ? "PUT" : "DELETE", [...device, "name"], name ? { name } : undefined).then(() => "The name is saved.");
  };
  openDialog({ title: ["Name ", named(device.at(-1))], content: field, action: "Save", submit, changed });
}

export function askNewAp(network, changed) {
  const id = textField("Id", { required: true, pattern: "[^\\/]*", placeholder: "room-4" }, "Its agent calls under this id. It has no slash.");
  const name = textField("Name", { placeholder: "Room 4" }, "For people. You can change it later.");

  async function submit() {
    const [ap, given] = [id, name].map((field) => field.control.value.trim());
    const known = await Promise.all(["aps", "tokens"].map((list) => getAll([network, list])));
    if (known.flat().some((one) => (one.ap ?? one.name) === ap)) throw new Error("The network already has an AP with this id.");
    await issue(network, ap);
    if (given) await send("PUT", [network, "aps", ap, "name"], { name: given });
    return "The AP appears as soon as its agent calls.";
  }

  openDialog({ title: "Add an access point", content: [id, name], action: "Add", submit, changed });
}

export function confirmNewApToken(network, ap, changed) {
  openDialog({
    title: ["Give ", named(ap), " a new token?"],
    content: h("p", { class: "caution" }, "Any earlier token of this AP stops working at once."),
    action: "Issue",
    isDestructive: true,
    submit: () => issue(network, ap).then(() => "The token is issued."),
    changed,
  });
}

export function confirmApRevocation(network, ap, changed) {
  openDialog({
    title: ["Revoke the token of ", named(ap), "?"],
    content: h("p", {}, "Its agent is shut out until it gets a new one."),
    action: "Revoke",
    isDestructive: true,
    submit: () => send("DELETE", [network, "aps", ap, "token"]).then(() => "The token is revoked."),
    changed,
  });
}

export function confirmRetirement(network, ap, changed) {
  openDialog({
    title: ["Retire ", named(apName(ap)), "?"],
    content: [
      h("p", {}, "It leaves the network with its clients, its token and its radios' rules. Its history stays."),
      ap.online && h("p", { class: "caution" }, "It is online. Stop its agent first, or it may come back by itself."),
    ],
    action: "Retire",
    isDestructive: true,
    submit: () => send("DELETE", [network, "aps", ap.name]).then(() => "The AP is retired."),
    changed,
  });
}

export function confirmForgetting(network, station) {
  openDialog({
    title: ["Forget ", named(stationName(station)), "?"],
    content: [
      h("p", { class: "caution" }, "This erases its history, findings, events, name and rule. It cannot be undone."),
      station.connected && h("p", {}, "It is connected, so its AP will announce it again as a new client."),
    ],
    action: "Forget",
    isDestructive: true,
    async submit() {
      await send("DELETE", [network, "stations", station.id]);
      location.hash = to({ network });
      return "The client is forgotten.";
    },
  });
}

async function issue(network, ap) {
  const issued = await send("POST", [network, "aps", ap, "token"]);
  showOnce(["Connect ", named(ap)], [
    token.get() && [h("p", {}, "Put this token in ", h("code", {}, TOKEN_FILE), " on the AP. It is shown only now."), h("pre", {}, issued.token)],
    h("p", {}, "Start the agent on the AP, with hostapd's control socket and an address that the AP can reach."),
    h("pre", {}, agentCommand(network, ap)),
  ]);
}
