// A channel plan, in words. cli/terminal/channels.py says the same in a terminal.

import { counted, percent, whole } from "./format.js";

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
  if (count > 0) return `Moving ${counted(count, "radio")} is predicted to give ${gain}.`;
  if (plan.links.length === 0) return "No AP has announced a radio.";
  const isUntold = !plan.links.some((link) => link.reports_channels);
  return isUntold ? "No radio reports the channels that it may use, so there is no advice." : "No switch is advised.";
}

/** Null until a plan has ended. */
export function ending({ under_way, last_plan: last }) {
  if (under_way || !last) return null;
  return {
    title: `The last plan ${ENDINGS[last.state] ?? last.state} in round ${whole(last.ended_round)}.`,
    message: last.message,
    isBad: ["rolled-back", "failed"].includes(last.state),
  };
}
