// The rule of one radio, or of every radio on a band.

import { get, send } from "../api.js";
import { h, named, select } from "../dom.js";
import { announceFailure } from "../notices.js";
import { choice, openDialog, textField } from "./dialog.js";

const WIDTHS = { "": "Any", ...Object.fromEntries([20, 40, 80, 160, 320].map((mhz) => [mhz, `${mhz} MHz`])) };

/** For `{ap, link_id, band}`, or for `{band}`. */
export async function askRadioRule(network, { ap, link_id, band }, changed) {
  const plan = await get([network, "channel-plan"]).catch((error) => announceFailure(`The rule cannot be read: ${error.message}`));
  if (!plan) return;
  const rule = ap ? plan.links.find((link) => link.ap === ap && link.link_id === link_id)?.rule : plan.band_rules[band];
  const pin = choice({ type: "checkbox", checked: Boolean(rule?.pinned) }, "Pin: never change the channel");
  const channels = textField("Only these channels", { value: rule?.channels?.join(", "), maxlength: 400 }, "Each 20 MHz channel that it may cover. Leave it empty for any.");
  const width = select("Widest channel", WIDTHS);
  width.value = rule?.max_width_mhz ?? "";

  async function submit() {
    const route = [network, ...(ap ? ["aps", ap, "links", String(link_id)] : ["bands", band]), "rule"];
    const listed = channels.control.value.split(/[\s,;]+/).filter(Boolean);
    const limits = { channels: listed.length ? listed : null, max_width_mhz: width.value || null };
    if (pin.control.checked || listed.length || width.value) {
      return send("PUT", route, pin.control.checked ? { pinned: true } : limits).then(() => "The rule is saved.");
    }
    return rule ? send("DELETE", route).then(() => "The rule is removed.") : "Nothing was changed.";
  }

  const title = ap ? [`The ${band} GHz radio of `, named(ap)] : `Every radio on ${band} GHz`;
  openDialog({ title, content: [pin, channels, h("label", { class: "field" }, "Widest channel", width)], action: "Save", submit, changed });
}
