// A station's rule: its pin or exclusion, and whether it is a relay.

import { send } from "../api.js";
import { h, named, select } from "../dom.js";
import { linkSet, linksOf, sameLinks } from "../format.js";
import { choice, openDialog, replantingWarning } from "./dialog.js";

const RELAY_CHOICES = { null: "As its AP says", true: "Yes", false: "No" };

/** The station's link sets that its forbidden pairs of bands leave it. */
export function allowedLinkSets(station) {
  const pairs = station.rule?.forbidden_band_pairs ?? [];
  return station.link_sets.filter((ids) => {
    const bands = linksOf(station, ids).map((link) => link.band);
    return !pairs.some((pair) => pair.every((band) => bands.includes(band)));
  });
}

export function askRule({ name, session }, station, changed) {
  const options = ruleOptions(station);
  const inForce = options.findLastIndex((option) => option.isInForce);
  const radios = options.map(({ label }, index) =>
    choice({ type: "radio", name: "rule", value: index, checked: index === inForce }, label),
  );
  const fieldset = h("fieldset", {}, h("legend", { class: "unseen" }, "Links"), radios);
  const wasRelay = station.rule?.relay ?? null;
  const pairs = pairChoices(station);
  const relayMenu = select("Relay", RELAY_CHOICES);
  relayMenu.value = String(wasRelay);

  async function submit() {
    const index = Number(fieldset.querySelector(":checked").value);
    const relay = JSON.parse(relayMenu.value);
    const hasSamePairs = pairs.every(({ box }) => box.control.checked === box.control.defaultChecked);
    if (index === inForce && relay === wasRelay && hasSamePairs) return "Nothing was changed.";
    const { rule, done, isKept } = options[index];
    if (isKept) throw new Error("Its pin does not fit its present links, and cannot be saved again. Choose another option too.");
    const forbidden_band_pairs = pairs.filter(({ box }) => box.control.checked).map(({ pair }) => pair);
    const parts = { ...rule, ...(!rule.excluded && forbidden_band_pairs.length && { forbidden_band_pairs }), ...(relay !== null && { relay }) };
    const body = Object.keys(parts).length ? parts : undefined;
    await send(body ? "PUT" : "DELETE", [name, "stations", station.id, "rule"], body);
    return index === inForce ? "The rule is saved." : done;
  }

  const meaning = h("small", {}, "A relay carries others' traffic, so its own is left out of the total.");
  const never = pairs.length > 0 && h("fieldset", {}, h("legend", { class: "unseen" }, "Forbidden bands"), pairs.map(({ box }) => box));
  const content = [fieldset, never, h("label", { class: "field" }, "Relay", relayMenu, meaning), replantingWarning(session)];
  openDialog({ title: ["Pin ", named(station.name ?? station.id)], content, action: "Apply", submit, changed });
}

/** Each pair of its bands, and any that its rule already forbids. */
function pairChoices(station) {
  const forbidden = (station.rule?.forbidden_band_pairs ?? []).map(String);
  const bands = [...new Set(station.link_sets.length > 1 ? station.links.map(({ band }) => band) : [])].sort();
  const own = bands.flatMap((band, index) => bands.slice(index + 1).map((other) => String([band, other])));
  return [...new Set([...own, ...forbidden])].map((text) => {
    const pair = text.split(",");
    return { pair, box: choice({ type: "checkbox", checked: forbidden.includes(text) }, `Never ${pair.join(" and ")} GHz together`) };
  });
}

function ruleOptions(station) {
  const hasPairs = station.rule?.forbidden_band_pairs.length > 0;
  const pinned = station.rule?.pinned_link_ids;
  const pins = (station.link_sets.length > 1 ? allowedLinkSets(station) : []).map((ids) => ({
    label: `Always ${linkSet(station, ids)}`,
    rule: { pinned_link_ids: ids },
    // After a roam the pin's link ids are another AP's, but the best allocation obeys it.
    isInForce: station.steering === "pinned" && sameLinks(ids, station.best_link_ids),
    done: `Pinned to ${linkSet(station, ids)}.`,
  }));
  const free = {
    label: "Let the coordinator choose",
    rule: {},
    isInForce: true,
    done: "The coordinator chooses its links again.",
  };
  const exclusion = {
    label: `Exclude it: never restrict or move it${hasPairs ? ", and drop its forbidden pairs" : ""}`,
    rule: { excluded: true },
    isInForce: station.rule?.excluded,
    done: "Excluded from steering.",
  };
  const isPinHidden = pinned && !pins.some((pin) => pin.isInForce);
  const kept = isPinHidden && { label: `Keep its pin to ${station.rule.pinned_bands.join(" + ")} GHz`, isInForce: true, isKept: true };
  return [free, kept, ...pins, exclusion].filter(Boolean);
}
