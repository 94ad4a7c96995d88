// Creating and deleting a network.

import { to } from "../address.js";
import { get, send } from "../api.js";
import { h, named } from "../dom.js";
import { choice, openDialog, textField } from "./dialog.js";

export function askNewNetwork() {
  const field = textField("Name", { required: true, pattern: "[^\\/]*", placeholder: "office" }, "Its APs call under this name. It has no slash.");
  const observe = choice({ type: "checkbox" }, "Only observe at first, and change nothing");

  async function submit() {
    const network = field.control.value.trim();
    const exists = await get([network]).then(() => true, (error) => (error.status === 404 ? false : Promise.reject(error)));
    if (exists) throw new Error("There is already a network with this name.");
    await send("PUT", [network], { observe_only: observe.control.checked });
    location.hash = to({ network });
    return "The network is created.";
  }

  openDialog({ title: "New network", content: [field, observe], action: "Create", submit });
}

export function confirmDeletion(name) {
  const field = textField("Type its name to confirm", { required: true });

  async function submit() {
    if (field.control.value.trim() !== name.trim()) throw new Error("That is not this network's name.");
    await send("DELETE", [name]);
    location.hash = "#/";
    return "The network is deleted.";
  }

  const caution = h("p", { class: "caution" }, "This deletes its history, its settings and its APs' tokens. It cannot be undone.");
  openDialog({ title: ["Delete ", named(name), "?"], content: [caution, field], action: "Delete", isDestructive: true, submit });
}
