// A channel plan, in words. cli/terminal/channels.py says the same in a terminal.

import { counted, moment, percent, whole } from "./format.js";

export const PROGRESS = {
  pending: ["waiting", "○", "Waiting its turn"],
  asked: ["searching", "◐", "Switching"],
  done: ["converged", "✓", "Switched"],
  "undo-pending": ["warning", "○", "Waiting to move back"],
  "undo-asked": ["warning", "◐", "Moving back"],
  undone: ["warning", "↩", "Moved back"],
  ignored: ["alarm", "✕", "Ignored by the AP"],
  dropped: ["waiting", "–", "Dropped"],
};

export const OUTCOMES = {
  moved: ["converged", "✓", "Moved"],
  "moved-back": ["warning", "↩", "Moved back"],
  stuck: ["alarm", "✕", "Could not move back"],
  unconfirmed: ["alarm", "?", "Did not answer"],
  "moved-elsewhere": ["warning", "→", "Went elsewhere"],
  "not-moved": ["waiting", "–", "Did not move"],
};

const BY_HAND = "No agent may switch channels, so follow this advice by hand.";

const ENDINGS = {
  applied: "was applied",
  "rolled-back": "was rolled back",
  cancelled: "was cancelled",
  failed: "failed",
};

export const moves = ({ current, proposed }) =>
  ["channel", "width_mhz", "center_channel"].some((part) => current[part] !== proposed[part]);

export const tuning = ({ channel, width_mhz }) => `channel\u00a0${channel} at ${width_mhz}\u00a0MHz`;

export const isRollingBack = (plan) => plan.last_plan?.state === "rolling-back";

export function outlook(plan) {
  const gain = `${percent(plan.predicted_gain)} on bulk transfers`;
  if (isRollingBack(plan)) return `The plan is being rolled back. ${plan.last_plan.message}`;
  if (plan.under_way) {
    const planned = plan.links.filter((link) => link.progress);
    const done = planned.filter((link) => link.progress === "done").length;
    return `A plan is under way: ${whole(done)} of ${counted(planned.length, "radio")} switched, for a predicted ${gain}.`;
  }
  const count = plan.links.filter(moves).length;
  if (count > 0) return `Moving ${counted(count, "radio")} is predicted to give ${gain}.${plan.is_by_hand ? ` ${BY_HAND}` : ""}`;
  const waiting = plan.links.filter((link) => link.after_radar_check).length;
  if (waiting > 0) return `${counted(waiting, "radio")} would do better on a channel that needs a radar check.`;
  if (plan.links.length === 0) return "No AP has announced a radio.";
  const isUntold = !plan.links.some((link) => link.reports_channels);
  return isUntold ? "No radio reports the channels that it may use, so there is no advice." : "No switch is advised.";
}

/** Null until a plan has ended. */
export function ending({ under_way, last_plan: last }) {
  if (under_way || !last) return null;
  const when = last.ended_at ? `at ${moment(new Date(last.ended_at))}` : `in round ${whole(last.ended_round)}`;
  return {
    title: `The last plan ${ENDINGS[last.state] ?? last.state} ${when}.`,
    message: last.message,
    isBad: ["rolled-back", "failed"].includes(last.state),
  };
}

/** One sentence for each gain that has been measured. */
export function measuredGains(last) {
  return [
    ["Total throughput", last.realised_gain, last.predicted_total_gain],
    ["Bulk transfers", last.realised_bulk_gain, last.predicted_gain],
  ]
    .filter(([, measured]) => measured)
    .map(([what, { estimate, low, high }, predicted]) =>
      `${what}: measured ${percent(estimate)} (${percent(low)} to ${percent(high)}), predicted ${percent(predicted)}.`);
}
