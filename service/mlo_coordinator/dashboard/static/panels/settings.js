// A form with all of a network's settings. It sends only those that were changed.

import { send } from "../api.js";
import { openDialog } from "../dialogs/dialog.js";
import { LEVERS } from "../dialogs/levers.js";
import { card, h, render, select } from "../dom.js";
import { announce } from "../notices.js";

const modes = ({ setting, title, purpose, modes: all }) =>
  [setting, title, purpose, Object.fromEntries(Object.entries(all).map(([value, { label }]) => [value, label]))];

// Each has its key, its label, its explanation, and any choices.
const GROUPS = {
  Levers: Object.values(LEVERS).map(modes),
  "Link steering": [
    ["objective", "Objective", "What the levers aim at.", { throughput: "Total throughput", "proportional-fair": "Proportionally fair", "max-min": "The slowest client" }],
    ["max_station_loss", "Most that a client may lose", "As a share. 1 is no limit."],
    ["max_changes_per_round", "Changes at once", "How many clients may get new links in a round."],
    ["round_timeout_s", "Round time-out, in seconds", "A round that waits longer for an AP is dropped."],
  ],
  "Automatic channel plans": [
    ["channel_window", "When a plan may start", "Such as 02:00-05:00 Europe/Berlin."],
    ["channel_min_gain", "Least predicted gain", "As a share."],
    ["channel_interval_rounds", "Rounds between plans", "At least so many."],
  ],
  "The search": [
    ["strategy", "Strategy", "It runs under steady demand.", { "guided-bai-mcts": "Guided BAI-MCTS", "bai-mcts": "BAI-MCTS" }],
    ["epsilon", "Epsilon", "How far from the optimum is good enough."],
    ["delta", "Delta", "The accepted chance of ending further away."],
    ["round_budget", "Round budget", "After so many rounds the best is held."],
    ["seed", "Random seed", "The same seed and reports give the same trials."],
  ],
};
const FORGETTING = ["strategy", "objective", "epsilon", "delta", "seed"];

export function settingsPanel(name, changed) {
  const fields = new Map();
  const fault = h("p", { class: "fault", role: "alert" });
  let stored = {};

  function field([key, label, help, choices]) {
    const input = choices ? select(label, choices) : h("input", { required: true, autocomplete: "off" });
    fields.set(key, { input, label });
    return h("label", { class: "field" }, label, input, h("small", {}, help));
  }

  const groups = Object.entries(GROUPS).map(([title, own]) => h("fieldset", {}, h("legend", {}, title), h("div", { class: "fields" }, own.map(field))));
  const form = h("form", { class: "stack", onsubmit }, groups, fault, h("div", {}, h("button", { class: "primary changes" }, "Save")));
  const isEdited = (key) => key in stored && fields.get(key).input.value !== String(stored[key]);

  async function onsubmit(event) {
    event.preventDefault();
    render(fault);
    const edited = [...fields.keys()].filter(isEdited);
    if (edited.length === 0) return announce("Nothing was changed.");
    // The service reads numbers from text, and names the setting that it cannot read.
    const body = Object.fromEntries(edited.map((key) => [key, fields.get(key).input.value.trim()]));
    const submit = async () => {
      const { settings } = await send("PUT", [name], body);
      for (const key of edited) fields.get(key).input.value = String(settings[key]);
      return "The settings are saved.";
    };
    const costly = edited.filter((key) => FORGETTING.includes(key)).map((key) => fields.get(key).label.toLowerCase());
    if (costly.length === 0) return submit().then(announce, (error) => render(fault, error.message)).then(changed);
    const content = h("p", { class: "caution" }, `A new ${costly.join(" and ")} discards what has been learned about this network. The history stays.`);
    openDialog({ title: "Start learning afresh?", content, action: "Save", isDestructive: true, submit, changed });
  }

  /** What the reader has typed stays. */
  function update({ network: { settings } }) {
    for (const [key, { input }] of fields) {
      if (!isEdited(key)) input.value = String(settings[key]);
      input.disabled = document.body.classList.contains("viewer");
    }
    stored = settings;
  }

  return { element: card("settings", "Settings", null, form), update };
}
