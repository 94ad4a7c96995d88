// The levers, and choosing the mode of one.

import { send } from "../api.js";
import { h } from "../dom.js";
import { choice, openDialog } from "./dialog.js";

export const LEVERS = {
  clients: {
    title: "Client steering",
    purpose: "Moves clients to a better AP or band.",
    setting: "client_steering",
    modes: {
      auto: { label: "Automatic", acts: true, meaning: "Clients are asked to move, and never disconnected. Agents need --move-clients." },
      advise: { label: "Advises", meaning: "It says who should move, and for what gain." },
      off: { label: "Off", meaning: "No client is asked anything." },
    },
  },
  channels: {
    title: "Channel planning",
    purpose: "Chooses each radio's channel and width.",
    setting: "channel_planning",
    modes: {
      auto: { label: "Automatic", acts: true, meaning: "Good advice is applied, and some clients may drop at a switch. Agents need --switch-channels." },
      advise: { label: "Advises", meaning: "You apply the advice when it suits you." },
    },
  },
  links: {
    title: "Link steering",
    purpose: "Chooses the links of WiFi 7 clients.",
    setting: "observe_only",
    modes: {
      false: { label: "Automatic", acts: true, meaning: "Clients are kept off a link while that pays." },
      true: { label: "Observes", meaning: "Nobody is restricted, and the other levers only advise too." },
    },
  },
};

export function askMode({ name, network }, { title, setting, modes }, changed) {
  const radios = Object.entries(modes).map(([value, { label, meaning, acts }]) => {
    const checked = modes[network.settings[setting]]?.acts ? value === String(network.settings[setting]) : acts;
    return choice({ type: "radio", name: "mode", value, checked }, h("span", {}, h("strong", {}, label), h("br", {}), h("small", {}, meaning)));
  });
  const fieldset = h("fieldset", {}, h("legend", { class: "unseen" }, "Mode"), radios);
  const isHeldBack = network.settings.observe_only && setting !== "observe_only";
  const caution = isHeldBack && h("p", { class: "caution" }, "It will not act while link steering only observes.");

  async function submit() {
    const { value } = fieldset.querySelector(":checked");
    await send("PUT", [name], { [setting]: value });
    return `${title}: ${modes[value].label.toLowerCase()}.`;
  }

  openDialog({ title, content: [fieldset, caution], action: "Save", submit, changed });
}
