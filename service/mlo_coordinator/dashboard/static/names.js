// Names of APs and clients, links to their pages, and finding them.

import { to } from "./address.js";
import { h, named } from "./dom.js";

const MAC = /^([0-9a-f]{2}:){5}[0-9a-f]{2}$/;

export const byName = new Intl.Collator("en", { numeric: true }).compare;

export const apName = (ap) => ap.display_name ?? ap.name;

export const stationName = (station) => station.name ?? station.id;

/** Links by id within one network's `aps` and `stations`. An id that neither has stands for itself. */
export function linker({ name: network, aps = [], stations = [] }) {
  const apNames = new Map(aps.map((ap) => [ap.name, apName(ap)]));
  const stationNames = new Map(stations.map((station) => [station.id, stationName(station)]));
  const nameOfAp = (id) => apNames.get(id) ?? id;
  return {
    nameOfAp,
    ap: (ap) => h("a", { href: to({ network, ap }) }, named(nameOfAp(ap))),
    station: (station, name) => h("a", { href: to({ network, station }) }, named(name ?? stationNames.get(station) ?? station)),
  };
}

const folded = (text) => text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "").replaceAll("’", "'");

/** A test of some texts for a part of a name in any case, or of a MAC address in any spelling. */
export function searchFor(text) {
  const words = folded(text.trim());
  const digits = words.replace(/[\s:.-]/g, "");
  const isIn = (one) => folded(one).includes(words) || (digits.length > 1 && MAC.test(one) && one.replaceAll(":", "").includes(digits));
  return (...texts) => texts.some((one) => one != null && isIn(one));
}
