// Pinning a station to links, excluding it, or handing it back to the search.

import { send } from "../api.js";
import { h, named } from "../dom.js";
import { linkSet, linksOf, sameLinks } from "../format.js";
import { choice, openDialog, replantingWarning } from "./dialog.js";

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

  async function submit() {
    const index = Number(fieldset.querySelector(":checked").value);
    if (index === inForce) return "Nothing was changed.";
    const { rule, done } = options[index];
    await send(rule ? "PUT" : "DELETE", [name, "stations", station.id, "rule"], rule);
    return done;
  }

  const content = [fieldset, replantingWarning(session)];
  openDialog({ title: ["Pin ", named(station.id)], content, action: "Apply", submit, changed });
}

function ruleOptions(station) {
  // A new rule replaces the old one whole, so the forbidden pairs have to be sent again.
  const forbidden_band_pairs = station.rule?.forbidden_band_pairs ?? [];
  const hasPairs = forbidden_band_pairs.length > 0;
  const pinned = station.rule?.pinned_link_ids;
  const pins = (station.link_sets.length > 1 ? allowedLinkSets(station) : []).map((ids) => ({
    label: `Always ${linkSet(station, ids)}`,
    rule: { pinned_link_ids: ids, forbidden_band_pairs },
    // After a roam the pin's link ids are another AP's, but the best allocation obeys it.
    isInForce: station.steering === "pinned" && sameLinks(ids, station.best_link_ids),
    done: `Pinned to ${linkSet(station, ids)}.`,
  }));
  const search = {
    label: "Let the search choose",
    rule: hasPairs ? { forbidden_band_pairs } : undefined,
    isInForce: true,
    done: "The search chooses its links again.",
  };
  const exclusion = {
    label: `Exclude it: never restrict its links${hasPairs ? ", and drop its forbidden pairs" : ""}`,
    rule: { excluded: true },
    isInForce: station.rule?.excluded,
    done: "Excluded from steering.",
  };
  const isPinHidden = pinned && !pins.some((pin) => pin.isInForce);
  const kept = isPinHidden && { label: `Keep its pin to ${station.rule.pinned_bands.join(" + ")} GHz`, isInForce: true };
  return [search, kept, ...pins, exclusion].filter(Boolean);
}
