// How a network stands, in words. cli/terminal/assessment.py says the same in a terminal.

import { h } from "./dom.js";
import { counted, percent } from "./format.js";
import { overall, verdict } from "./outcome.js";

const PHASES = {
  waiting: ["○", "Waiting"],
  searching: ["◐", "Searching"],
  following: ["≈", "Following demand"],
  converged: ["✓", "Converged"],
  paused: ["‖", "Paused"],
};

const MODES = {
  trial: "Trying allocations to find the best",
  chosen: "Running the chosen allocation, and watching it",
  "budget-spent": "Holding the best allocation found within the round budget",
  paused: "Holding the best allocation so far",
  observing: "Only observing: no station is restricted",
  idle: "Steering no station until there is traffic",
  silent: "Holding the best allocation until an AP reports in time",
  "switching-channels": "Applying a channel plan, and steering no link near it",
};

const MODES_WHEN_FOLLOWING = {
  ...MODES,
  chosen: "Restricting stations only while that pays under the present traffic",
  paused: "Restrictions that follow demand are lifted until you resume",
  silent: "Steering no station until an AP reports in time",
};

// Smaller differences between two measured means are mostly noise.
const LOSS_PERCENT = 10;

export function badge(kind, symbol, text) {
  return h("span", { class: `badge ${kind}` }, h("span", { "aria-hidden": "true" }, symbol), text);
}

/** The API says "searching" while it follows demand, because released APs know no other phase. */
export function phaseBadge({ phase, following_demand }) {
  const shown = following_demand && phase === "searching" ? "following" : phase;
  return badge(shown, ...(PHASES[shown] ?? ["", shown]));
}

export function activity({ phase, mode, following_demand }) {
  if (phase === "waiting") return "No AP has announced a station";
  return (following_demand ? MODES_WHEN_FOLLOWING : MODES)[mode] ?? mode;
}

export function gainFigure(gain) {
  const text = percent(gain);
  return h("span", { class: { "+": "good", "−": "bad" }[text[0]] }, text);
}

/** Who pays for the gain, since a higher total can come from slowing some stations down. */
export function losses(stations) {
  const loses = ({ best_throughput_mbps: best, baseline_throughput_mbps: baseline }) =>
    best !== null && baseline !== null && 100 * best < (100 - LOSS_PERCENT) * baseline;
  const count = stations.filter(loses).length;
  return `${count ? counted(count, "station") : "No station"} ${count > 1 ? "lose" : "loses"} over ${LOSS_PERCENT}%`;
}

/** The operator's rules hold in the baseline too. */
export function baselineMeaning(stations) {
  const ruled = stations.filter(({ baseline_link_ids, links }) => baseline_link_ids.length < links.length).length;
  return ruled ? `${counted(ruled, "station")} restricted by your rules, and no other` : "Every station unrestricted";
}

/** What needs attention, gravest first, each with the names that it concerns. */
export function concerns(session) {
  const about = (names, noun, state) =>
    names.length > 0 && { text: `${counted(names.length, noun)} ${state}`, names };
  const when = (holds, text) => holds && { text, names: [] };
  // The other objectives give up total throughput on purpose.
  const isWorse = session.objective === "throughput" && session.gain < 0;
  const gains = [overall(session), [session.realised_gain, "no link steering"]];
  const worseThan = gains.find(([gain]) => verdict(gain) === "hurting")?.[1];
  // Idle stations are ordinary where demand moves.
  const isSearch = !session.following_demand;
  const late = session.late_aps.map((ap) => ap.name);
  const slowest = Math.ceil(Math.max(0, ...session.late_aps.map((ap) => ap.took_s)));
  return [
    worseThan && { text: `Users get less than with ${worseThan}`, names: [], isAlarm: true },
    when(session.mode === "silent" && !late.length, "No AP is reporting"),
    late.length > 0 && { ...about(late, "AP", `late: raise round_timeout_s above ${slowest.toLocaleString("en")} s`), isAboutTime: true },
    about(session.silent_aps.filter((ap) => !late.includes(ap)), "AP", "silent"),
    when(isWorse, "The best allocation measures below the baseline"),
    about(session.refusing_stations, "station", "refusing to be steered"),
    isSearch && about(session.left_out_stations, "station", "left out of the search"),
    when(isSearch && session.mode === "idle" && session.phase !== "waiting", "No traffic to measure"),
    when(session.mode === "budget-spent", "The round budget ran out before convergence"),
    when(session.seed?.state === "released-by-measurement", "The seed measured badly and was released"),
  ].filter(Boolean);
}
