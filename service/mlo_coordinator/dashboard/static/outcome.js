// What users got, in words. cli/terminal/outcome.py says the same in a terminal.

import { percent } from "./format.js";

// Anything smaller prints as 0.0%.
const LEAST_SHOWN = 0.0005;
const UNSTEERABLE = ["no-choice", "excluded", "refusing"];
const LEVERS = { links: "link steering", clients: "client steering", channels: "channel plans" };
const NOBODY_BY_MODE = {
  trial: "This round tries every station on all its links.",
  paused: "That stays so until you resume.",
  idle: "There is no traffic to steer.",
  silent: "No AP is reporting.",
  "switching-channels": "No link is steered while a channel plan is being applied.",
};

export function verdict(gain) {
  if (gain == null) return "unknown";
  if (Math.max(-gain.low, gain.high) < LEAST_SHOWN) return "same";
  if ((gain.low <= 0 && gain.high >= 0) || Math.abs(gain.estimate) < LEAST_SHOWN) return "unclear";
  return gain.low > 0 ? "helping" : "hurting";
}

export const isWorthShowing = (gain) => gain?.estimate >= LEAST_SHOWN;

const named = (gains) => Object.entries(LEVERS).flatMap(([key, name]) => (gains[key] ? [[name, gains[key]]] : []));

/** What each lever has gained, unless link steering is the only one with a part. */
export const byLever = ({ realised_gains: gains }) => (gains.clients || gains.channels ? named(gains) : []);

/** The total gain, and what it is compared with. */
export const overall = (session) =>
  byLever(session).length > 0
    ? [session.realised_gains.total, "no coordinator"]
    : [session.realised_gain, "no link steering"];

/** What each lever that is held back would add, and their total if there are several. */
export function potentials({ potential_gains: gains }) {
  const found = named(gains).filter(([, gain]) => isWorthShowing(gain));
  return found.length > 1 && gains.total ? [...found, ["together", gains.total]] : found;
}

/** The predicted gain that leads while the coordinator has made no difference, or null. */
export function prospect(session) {
  const isIdle = ["unknown", "same"].includes(verdict(overall(session)[0]));
  return (isIdle && potentials(session).at(-1)?.[1]) || null;
}

export function finding(gain, against = "no link steering") {
  if (gain === null) return "It comes with the first rounds that carry traffic.";
  const size = percent(Math.abs(gain.estimate)).replace("+", "");
  return {
    same: `Users lately got the same as with ${against}.`,
    unclear: `Users lately saw no clear difference from having ${against}.`,
    helping: `Users lately got ${size} more throughput than with ${against}.`,
    hurting: `Users lately got ${size} less throughput than with ${against}.`,
  }[verdict(gain)];
}

/** A number leads only when its sign is beyond doubt, or when it is named as a prediction. */
export function headline(session) {
  if (prospect(session)) return `Would gain ${percent(prospect(session).estimate)}`;
  const [gain] = overall(session);
  const words = { unknown: "No estimate yet", same: "No difference", unclear: "No clear difference" };
  return words[verdict(gain)] ?? percent(gain.estimate);
}

/** Null where there is no spread to show. */
export const interval = (gain) =>
  ["unknown", "same"].includes(verdict(gain)) ? null : `${percent(gain.low)} to ${percent(gain.high)}`;

/** What an operator can do when users get less, the likeliest cause first. */
export function remedies({ restrictions, mode, objective, following_demand }, stations) {
  if (restrictions.length === 0 && mode !== "trial") {
    return ["Nobody is restricted now, so the figure recovers as older rounds drop out of it."];
  }
  const restricted = new Set(restrictions.map(({ id }) => id));
  const own = stations.filter(({ id }) => restricted.has(id));
  return [
    own.some(({ rule }) => rule?.pinned_link_ids || rule?.forbidden_band_pairs.length) &&
      "Review your pins and forbidden bands: they hold even where they cost throughput.",
    own.some(({ steering }) => steering === "held") && "Release the stations that the seed holds.",
    objective !== "throughput" && `Change the objective: ${objective} gives up total throughput on purpose.`,
    mode === "trial" && "Wait for the search to converge, or pause to end its trials.",
    mode === "paused" && "Resume, so that the links can change again.",
    following_demand && mode !== "paused" && "Pause to lift the restrictions that follow demand.",
    "Set observe_only to lift every restriction.",
  ].filter(Boolean);
}

export function whyUnrestricted({ mode }, stations) {
  if (mode === "observing") return "The coordinator is set only to observe.";
  if (stations.every(({ steering }) => UNSTEERABLE.includes(steering))) {
    return "No station can be steered: each has no choice of links, refuses, or is excluded.";
  }
  return NOBODY_BY_MODE[mode] ?? "No restriction promises a clear gain at present.";
}
