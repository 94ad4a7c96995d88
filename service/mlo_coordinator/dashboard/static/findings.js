// How findings look, and a network's health in words.

import { counted } from "./format.js";

export const SEVERITIES = {
  critical: ["alarm", "✕"],
  warning: ["warning", "▲"],
  advice: ["searching", "→"],
};

// cli/terminal/monitoring.py says the same in a terminal.
const KINDS = {
  "ap-offline": ["AP", "offline", "critical"],
  "radio-congested": ["AP", "congested", "critical"],
  "throughput-drop": ["AP", "slower than usual", "critical"],
  "ap-dropping-clients": ["AP", "dropping clients", "critical"],
  "client-reconnecting": ["client", "reconnecting", "warning"],
  "sticky-client": ["client", "stuck on a far AP", "warning"],
  "weak-client": ["client", "with a weak signal", "warning"],
  "client-on-2.4-ghz": ["client", "needlessly on 2.4 GHz", "warning"],
  "advice-failed": ["channel plan", "failed", "advice"],
  "advice-waiting": ["lever", "with advice waiting", "advice"],
};

const TITLES = {
  "ap-offline": "Offline",
  "radio-congested": "Congested",
  "throughput-drop": "Slow",
  "ap-dropping-clients": "Drops clients",
  "client-reconnecting": "Reconnects",
  "sticky-client": "Stuck",
  "weak-client": "Weak signal",
  "client-on-2.4-ghz": "On 2.4 GHz",
  "advice-failed": "Plan failed",
  "advice-waiting": "Advice",
};

/** The arguments of its `badge`. */
export const look = ({ kind, severity }) => [...(SEVERITIES[severity] ?? SEVERITIES.advice), TITLES[kind] ?? kind];

export const isAboutClient = ({ subject, ap }) => subject !== null && ap !== null && subject !== ap;

/** For counts by kind: each kind's `{text, severity}`, the gravest first. */
export function troubles(counts) {
  const known = Object.entries(KINDS).filter(([kind]) => counts[kind]);
  const unknown = Object.entries(counts).filter(([kind]) => !KINDS[kind]);
  return [
    ...known.map(([kind, [noun, state, severity]]) => ({ text: `${counted(counts[kind], noun)} ${state}`, severity })),
    ...unknown.map(([kind, count]) => ({ text: `${count} ${kind}`, severity: "advice" })),
  ];
}
